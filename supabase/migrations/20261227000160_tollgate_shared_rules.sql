-- One definition each of "near a limit" and "suspended". The other functions here differ from their earlier
-- definitions only in calling these two.

-- Near a limit ---------------------------------------------------------------------------------------

-- The share of a limit or a cap from which an org is warned. It equals WARN_FROM in lib/entitlements/warning.ts.
create function private.warn_from() returns numeric
language sql immutable parallel safe set search_path = '' as $$ select 0.8 $$;

-- Suspended ------------------------------------------------------------------------------------------

create function private.is_suspended(org uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from private.grants_at(org, private.now()) where source = 'suspension');
end $$;

-- Takes everything away until it is lifted. Billing goes on, and nothing is deleted.
create or replace function public.set_suspended(org uuid, suspended boolean, why text, actor text, cause text) returns void
language plpgsql set search_path = public, extensions as $$
begin
  perform private.act_as(actor, cause), private.lock_org(org);
  if not suspended then
    update public.grants set revoked_at = private.now() where org_id = org and source = 'suspension' and revoked_at is null;
    if found then
      insert into public.support_actions (org_id, kind, reason) values (org, 'suspension_lifted', why);
    end if;
  elsif not private.is_suspended(org) then
    insert into public.grants (org_id, source, reason, actor) values (org, 'suspension', why, actor);
  end if;
end $$;

create or replace function private.refuse_read_only(org uuid, counted text, ids text[], explanation text) returns void
language plpgsql set search_path = public, extensions as $$
begin
  if private.is_suspended(org) and counted <> 'seats' then
    raise exception 'This account is suspended.' using errcode = 'PT403';
  end if;
  if ids && public.read_only_ids(org, counted) then
    raise exception '%', explanation using
      errcode = 'PT402',
      detail = jsonb_build_object(
        'orgId', org, 'capability', counted, 'used', private.kept(org, counted), 'amount', 0,
        'limit', (select rank from private.resolve(org, private.now(), counted))
      );
  end if;
end $$;

create or replace function private.review_org(org uuid) returns void
language plpgsql set search_path = public, extensions as $$
declare
  review public.org_reviews;
  held text;
begin
  select * into review from public.org_reviews where org_id = org for update;
  perform private.catch_up();
  held := (private.plan_at(org, private.now())).key;
  if review.plan <> held then
    perform private.emit(org, 'tollgate/plan.changed', jsonb_build_object('from', review.plan, 'to', held));
  end if;
  if not private.is_suspended(org) then
    review.over := private.review_excess(org, review.over);
  end if;
  review.due_at := least(
    private.next_change(org, private.now()),
    private.review_subscription(org),
    -- Deleting rows asks for no review, so an org that is over is looked at again until it is not.
    case when review.over <> '{}' then private.now() + interval '1 hour' end
  );
  update public.org_reviews set plan = held, over = review.over, due_at = review.due_at where org_id = org;
end $$;
