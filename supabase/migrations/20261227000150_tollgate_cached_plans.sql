-- Every snapshot and every sync calls these functions. They are in PL/pgSQL, which keeps its plans: in the SQL
-- language, planning them took longer than running them.

create or replace function private.flags_of(org uuid) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return (
    select coalesce(array_agg(key order by key), '{}') from public.flags
    where mode = 'on' or mode <> 'off' and org = any (org_ids)
      or mode = 'percentage' and private.place_of(org, 'flag:' || key) * 100 < percentage
  );
end $$;

-- Invitations expire with no write, so seats are counted afresh each time.
create or replace function private.seats_used(org uuid) returns bigint
language plpgsql stable set search_path = '' as $$
begin
  return (select count(*) from public.members where org_id = org)
    + (select count(*) from public.invitations where org_id = org and expires_at > private.now());
end $$;

create or replace function public.org_counts(org uuid) returns jsonb
language plpgsql stable set search_path = '' as $$
begin
  return (
    select coalesce(jsonb_object_agg(capability, used), '{}') || jsonb_build_object('seats', private.seats_used(org))
    from public.counts where org_id = org
  );
end $$;

create or replace function private.kept(org uuid, counted text) returns bigint
language plpgsql stable set search_path = '' as $$
begin
  return case counted
    when 'seats' then (select count(*) from public.members where org_id = org)
    else coalesce((select used from public.counts where org_id = org and capability = counted), 0)
  end;
end $$;

-- Every count that the org is over, and when the first of its rows turn read-only: null if none will.
create or replace function public.org_excess(org uuid)
returns table (capability text, used bigint, ceiling bigint, read_only_at timestamptz, read_only boolean)
language plpgsql stable set search_path = '' as $$
#variable_conflict use_column
begin
  return query
  select capability, used, rank::bigint, freezes_at, coalesce(freezes_at <= private.now(), false)
  from private.resolve(org, private.now()),
    lateral private.kept(org, capability) used,
    lateral private.read_only_after(capability) grace,
    lateral (
      select case when grace is not null then coalesce(max(until) + grace, private.now()) end
      from private.limits_since(org, capability, private.now() - grace) where grace is not null and ceiling >= used
    ) freezing (freezes_at)
  where kind = 'count' and not soft and used > rank and source <> 'suspension';
end $$;

create or replace function private.has_unsent_events(org uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from public.org_events where org_id = org and sent_at is null);
end $$;

-- Taken before reading Stripe. Of two syncs, the one with the later ticket has read the later state.
create or replace function public.start_sync(customer text) returns jsonb
language plpgsql set search_path = public, extensions as $$
begin
  return jsonb_build_object(
    'ticket', nextval('public.sync_tickets'),
    'orgId', (select org_id from public.billing_customers where stripe_customer_id = customer)
  );
end $$;

-- Whether a held grant gives what a wanted one asks for, from now on.
create or replace function private.same_grant(held public.grants, wanted public.grants) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (held.source, held.plan_version_id, held.quantity, held.stripe_subscription_id, held.ends_at)
      is not distinct from (wanted.source, wanted.plan_version_id, wanted.quantity, wanted.stripe_subscription_id, wanted.ends_at)
    -- A transaction that waited for the lock has an earlier "now" than the one that made the grant.
    and greatest(held.starts_at, private.now(), held.created_at) = greatest(wanted.starts_at, private.now(), held.created_at);
end $$;

-- Ends the grants from billing that Stripe no longer backs, and adds those that are missing.
create or replace function private.replace_billing_grants(org uuid, wanted_grants jsonb, actor text) returns void
language plpgsql set search_path = public, extensions as $$
#variable_conflict use_column
begin
  with wanted as (
    select wanted from jsonb_populate_recordset(null::public.grants, wanted_grants) wanted
    where coalesce(ends_at, 'infinity') > greatest(starts_at, private.now())
  ), held as (
    select held from private.billing_grants(org) held
  ), ended as (
    update public.grants set revoked_at = private.now()
    where id in (
      select (held).id from held
      where not exists (select from wanted where private.same_grant(held.held, wanted.wanted))
    )
  )
  insert into public.grants (org_id, source, plan_version_id, quantity, stripe_subscription_id, starts_at, ends_at, reason, actor)
  select
    org, (wanted).source, (wanted).plan_version_id, (wanted).quantity, (wanted).stripe_subscription_id,
    greatest((wanted).starts_at, private.now()), (wanted).ends_at, (wanted).reason, replace_billing_grants.actor
  from wanted where not exists (select from held where private.same_grant(held.held, wanted.wanted));
end $$;
