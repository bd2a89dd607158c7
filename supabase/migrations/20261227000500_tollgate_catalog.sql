-- Allowances per seat, new capabilities for existing subscribers, calling off a move, and what the console shows.

-- Allowances per seat ---------------------------------------------------------------------------------

-- Each join (1) and each departure (-1), so that the resolver can answer for a past time.
create table public.member_changes (
  id bigint generated always as identity primary key,
  org_id uuid not null references public.orgs on delete cascade,
  change smallint not null,
  changed_at timestamptz not null default private.now()
);
create index on public.member_changes (org_id, changed_at);
alter table public.member_changes enable row level security;
grant select on public.member_changes to service_role;

create function private.note_member_change() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  insert into public.member_changes (org_id, change)
  select id, change from (values (old.org_id, -1), (new.org_id, 1)) changes (org, change) join public.orgs on id = org;
  return null;
end $$;
create trigger note_change after insert or delete or update of org_id on public.members
for each row execute function private.note_member_change();

create function private.members_at(org uuid, at_time timestamptz) returns bigint
language plpgsql stable set search_path = '' as $$
begin
  return (select count(*) from public.members where org_id = org)
    - (select coalesce(sum(change), 0) from public.member_changes where org_id = org and changed_at > at_time);
end $$;

-- What an allowance per seat is multiplied by. Invitations do not count, nor do members over a hard limit on seats.
create function private.seats_counted(org uuid, at_time timestamptz, what_if jsonb default null) returns numeric
language plpgsql stable set search_path = '' as $$
begin
  return greatest(1, least(
    private.members_at(org, at_time),
    (select rank from private.resolve(org, at_time, 'seats', what_if) where not soft)
  ));
end $$;

-- The next time at which the resolver's answer changes. From now on, that is a change that needs no write.
create or replace function private.next_change(org uuid, at_time timestamptz) returns timestamptz
language plpgsql stable set search_path = '' as $$
begin
  return least(
    (
      select min(edge) from public.grants, lateral (values (starts_at), (least(ends_at, revoked_at))) edges (edge)
      where org_id = org and edge > at_time and starts_at < least(ends_at, revoked_at, 'infinity')
    ),
    (select min(changed_at) from public.member_changes where org_id = org and changed_at > at_time)
  );
end $$;

-- Capabilities added after a version was sold ---------------------------------------------------------

-- The first value that each plan named for each capability: { plan: { capability: value } }.
alter table public.catalog_versions add column first_values jsonb not null default '{}';

-- A catalog's first_values, given those of the catalog before it. If a capability was redefined so that an earlier
-- value is invalid, the plan's value in this catalog replaces it.
create function private.first_values(earlier jsonb, catalog jsonb) returns jsonb
language sql immutable set search_path = '' as $$
  select coalesce(jsonb_object_agg(plan.key, (
    select jsonb_strip_nulls(jsonb_object_agg(declared.key, case
      when private.rank_of(declared.value, earlier -> plan.key -> declared.key) is not null then earlier -> plan.key -> declared.key
      else plan.value -> 'entitlements' -> declared.key
    end))
    from jsonb_each(catalog -> 'capabilities') declared
  )), '{}')
  from jsonb_each(catalog -> 'plans') plan
$$;

create function private.set_first_values() returns trigger
language plpgsql set search_path = '' as $$
begin
  new.first_values := private.first_values(
    (select first_values from public.catalog_versions order by id desc limit 1), new.document::jsonb
  );
  return new;
end $$;
create trigger set_first_values before insert on public.catalog_versions
for each row execute function private.set_first_values();

-- Fills in the catalogs that are already published, oldest first.
alter table public.catalog_versions disable trigger immutable;
do $$
declare
  version bigint;
  earlier jsonb;
begin
  for version in select id from public.catalog_versions order by id loop
    update public.catalog_versions set first_values = private.first_values(earlier, document::jsonb)
    where id = version returning first_values into earlier;
  end loop;
end $$;
alter table public.catalog_versions enable trigger immutable;

-- The value of a capability for a plan version that was sold before the capability existed: the better of its default
-- and the plan's first value for it. With newSubscribersOnly, it is the default.
create function private.value_when_lacking(capability jsonb, first_value jsonb) returns jsonb
language plpgsql immutable set search_path = '' as $$
begin
  return case
    when capability -> 'newSubscribersOnly' is distinct from 'true'
      and private.rank_of(capability, first_value) >= private.rank_of(capability, capability -> 'default') then first_value
    else capability -> 'default'
  end;
end $$;

-- Every value that private.resolve chooses from, for each of an org's capabilities. The base plan, which all orgs have,
-- has no grant. An experiment replaces the base plan's value; for a paid plan, the better of the two values applies.
-- For a preview, `what_if` stands in for the catalog: { capabilities, firstValues, versions: { id: entitlements } }.
create or replace function private.candidates(
  org uuid, at_time timestamptz, only_capability text default null, what_if jsonb default null
) returns table (
  capability text, kind text, source public.grant_source, grant_id bigint, plan_version_id bigint,
  experiment_id bigint, replaced boolean, value jsonb, rank numeric, ends_at timestamptz
) language plpgsql stable set search_path = '' rows 20 as $$
#variable_conflict use_column
begin
  return query
  with catalog as (
    select coalesce(what_if -> 'capabilities', capabilities) as capabilities, base_plan_version_id,
      coalesce(what_if -> 'firstValues', first_values) as first_values
    from public.catalog_versions
    where id = (select private.catalog_at(at_time))
  ), granted as (
    select source, id, plan_version_id, quantity, capability, value, least(ends_at, revoked_at) as ends_at
    from private.grants_at(org, at_time)
    union all
    select 'plan', null, base_plan_version_id, 1, null, null, null from catalog
  ), tried as (
    select experiment.id, granted.id as grant_id, granted.plan_version_id, experiment.capability,
      private.variant_of(org, experiment) -> 'value' as value, least(experiment.ended_at, granted.ends_at) as ends_at
    from private.experiments_at(at_time) experiment
    join public.plan_versions version on version.key = experiment.plan
    join granted on granted.plan_version_id = version.id
    where experiment.kind = 'limit' and private.variant_of(org, experiment) ? 'value'
  ), held as (
    select *, null::bigint as experiment_id from granted
    union all
    select 'experiment', grant_id, plan_version_id, 1, capability, value, ends_at, id from tried
  )
  select
    declared.key, declared.value ->> 'kind', held.source, held.id, held.plan_version_id, held.experiment_id,
    held.source = 'plan' and held.id is null and exists (
      select from tried
      where grant_id is null and tried.capability = declared.key and private.rank_of(declared.value, tried.value) is not null
    ),
    offered.value,
    case
      when offered.value -> 'perSeat' = 'true' then least(ranked.rank * private.seats_counted(org, at_time, what_if), 1e15)
      else ranked.rank * held.quantity
    end,
    held.ends_at
  from catalog
  cross join jsonb_each(catalog.capabilities) declared
  join held on held.capability is null or held.capability = declared.key
  left join (
    select id, key, coalesce(what_if -> 'versions' -> id::text, entitlements) as entitlements from public.plan_versions
  ) version on version.id = held.plan_version_id
  -- `offset 0` keeps the planner from working a value out again in each place that uses it.
  cross join lateral (
    select case
      when held.source = 'suspension' then
        case declared.value ->> 'kind' when 'gate' then 'false' when 'tier' then declared.value #> '{tiers,0}' else '0' end
      when held.value is not null then held.value
      when held.source = 'addon' or private.rank_of(declared.value, version.entitlements -> declared.key) is not null
        then version.entitlements -> declared.key
      else private.value_when_lacking(declared.value, catalog.first_values -> version.key -> declared.key)
    end as value offset 0
  ) offered
  cross join lateral (select private.rank_of(declared.value, offered.value) as rank offset 0) ranked
  where (only_capability is null or declared.key = only_capability) and ranked.rank is not null;
end $$;

-- What each version gives today, with the capabilities that were added after it was sold.
create view public.version_values with (security_invoker = true) as
select version.id, case version.kind when 'addon' then version.entitlements else (
  select jsonb_object_agg(declared.key, case
    when private.rank_of(declared.value, version.entitlements -> declared.key) is not null then version.entitlements -> declared.key
    else private.value_when_lacking(declared.value, catalog.first_values -> version.key -> declared.key)
  end)
  from jsonb_each(catalog.capabilities) declared
) end as entitlements
from public.plan_versions version,
  (select capabilities, first_values from public.catalog_versions order by id desc limit 1) catalog;
grant select on public.version_values to service_role;

-- Audits what existing subscribers gain by this migration: a row for each version that had only the default.
insert into public.audit_log (subject, action, old_value, new_value, actor, cause)
select 'plan_versions', 'update',
  named || jsonb_build_object('entitlements', gained.had), named || jsonb_build_object('entitlements', gained.has),
  'system', 'migration:tollgate_catalog'
from public.plan_versions version
join public.version_values today using (id),
  jsonb_build_object('id', version.id, 'key', version.key, 'number', version.number) named,
  lateral (
    select jsonb_object_agg(declared.key, declared.value -> 'default') as had,
      jsonb_object_agg(declared.key, today.entitlements -> declared.key) as has
    from jsonb_each((select capabilities from public.catalog_versions order by id desc limit 1)) declared
    where private.rank_of(declared.value, version.entitlements -> declared.key) is null
      and today.entitlements -> declared.key <> declared.value -> 'default'
  ) gained
where version.kind = 'plan' and gained.has is not null and exists (
  select from public.grants
  where plan_version_id = version.id and (select private.now()) < least(ends_at, revoked_at, 'infinity')
);

-- The resolver's answer for one capability, with every candidate value, strongest first. Null if there is no such org,
-- or if the capability did not exist at that time.
create or replace function public.explain(org uuid, wanted text, at_time timestamptz) returns jsonb
language sql stable set search_path = '' as $$
  with catalog as (
    select id, capabilities, base_plan_version_id from public.catalog_versions where id = (select private.catalog_at(at_time))
  ), base_plan_published as (
    -- The catalog version that introduced this version of the base plan.
    select actor, published_at from public.catalog_versions
    where id > (
      select coalesce(max(earlier.id), 0) from public.catalog_versions earlier, catalog
      where earlier.id < catalog.id and earlier.base_plan_version_id <> catalog.base_plan_version_id
    )
    order by id limit 1
  )
  select jsonb_build_object(
    'value', resolved.value, 'soft', resolved.soft, 'source', resolved.source, 'until', private.epoch_ms(resolved.until),
    'catalogVersion', catalog.id,
    'chain', (
      select jsonb_agg(jsonb_build_object(
        'source', candidate.source,
        'value', candidate.value,
        'quantity', coalesce(grants.quantity, 1),
        'grantId', grants.id,
        'terms', case when version.id is not null then
          jsonb_build_object('key', version.key, 'name', version.name, 'version', version.number)
        end,
        'addedLater', candidate.source in ('plan', 'trial')
          and private.rank_of(catalog.capabilities -> wanted, version.entitlements -> wanted) is null,
        'experiment', case when experiment.id is not null then
          jsonb_build_object('key', experiment.key, 'variant', private.variant_of(org, experiment) -> 'key')
        end,
        'from', private.epoch_ms(coalesce(experiment.started_at, grants.starts_at, base_plan_published.published_at)),
        'until', private.epoch_ms(candidate.ends_at),
        'actor', coalesce(experiment.actor, grants.actor, base_plan_published.actor),
        'reason', coalesce(experiment.reason, grants.reason, 'Every org has this plan')
      ) order by
        array_position('{suspension,override}', candidate.source::text),
        case when candidate.source = 'override' then candidate.grant_id end desc,
        candidate.source = 'addon', candidate.replaced, candidate.rank desc, candidate.ends_at desc nulls first, candidate.source
      )
      from private.candidates(org, at_time, wanted) candidate
      left join public.grants on grants.id = candidate.grant_id
      left join public.plan_versions version on version.id = candidate.plan_version_id
      left join public.experiments experiment on experiment.id = candidate.experiment_id
      cross join base_plan_published
    )
  )
  from catalog, private.resolve(org, at_time, wanted) resolved
  where exists (select from public.orgs where id = org)
$$;

-- Calling off a move ----------------------------------------------------------------------------------

alter table public.moves add column called_off_at timestamptz, add column called_off_by text;

-- A move takes subscribers from one plan version to another. This lists the unfinished ones, each with the number of
-- orgs left and the earliest date on which one of them is due to move.
create function public.pending_moves(only_org uuid default null)
returns table (
  id bigint, from_version_id bigint, to_version_id bigint, timing public.move_timing, called_off boolean,
  orgs bigint, first_at timestamptz
) language sql stable set search_path = '' as $$
  select moves.id, from_version_id, to_version_id, timing, called_off_at is not null, count(*), min(applies_at)
  from public.moves join public.move_items items on move_id = moves.id
  where due_at is not null and (only_org is null or org_id = only_org) and exists (
    select from public.grants
    where grants.org_id = items.org_id and plan_version_id = from_version_id
      and (select private.now()) < least(ends_at, revoked_at, 'infinity')
  )
  group by moves.id order by moves.id
$$;

-- Cancels a move. Orgs that the job has not tried yet are skipped. Those that are scheduled or have failed are queued
-- again, so that the job undoes what it scheduled in Stripe.
create function public.call_off_move(move bigint, actor text, cause text) returns void
language plpgsql set search_path = public, extensions as $$
begin
  perform private.act_as(actor, cause), pg_advisory_xact_lock(hashtext('tollgate.moves')), private.catch_up();
  update public.moves set called_off_at = private.now(), called_off_by = call_off_move.actor
  where id = move and called_off_at is null;
  if not found then
    raise exception 'There is no move %, or it is already called off.', move using errcode = 'PT404';
  end if;
  update public.move_items set
    state = case tries when 0 then 'skipped' else 'waiting' end::public.move_state,
    reason = case tries when 0 then 'The move was called off.' end,
    due_at = case when tries > 0 then private.now() end
  where move_id = move and state in ('waiting', 'scheduled', 'failed');
  if not found then
    raise exception 'This move has finished. To undo it, put the old terms back on sale and move again.' using errcode = 'PT409';
  end if;
end $$;

-- Records the outcome of moving one org, and emits `notice`. An org is told once, and again only if its renewal date
-- changes or the move is called off. A skipped org comes with a notice only in that last case.
create or replace function public.finish_move_item(
  move bigint, org uuid, try integer, outcome public.move_state, actor text, cause text,
  why text default null, notice jsonb default null
) returns void language plpgsql set search_path = public, extensions as $$
declare
  item public.move_items;
  applies timestamptz := notice ->> 'appliesAt';
  called_off boolean;
begin
  perform private.act_as(actor, cause);
  select * into item from public.move_items where move_id = move and org_id = org and tries = try and running for update;
  if not found then
    return;
  end if;
  select called_off_at is not null into called_off from public.moves where id = move;

  if called_off and outcome = 'scheduled' then
    outcome := 'waiting'; -- It was called off while this org was being scheduled, so that has to be undone too.
  elsif outcome = 'skipped' and notice is not null and item.applies_at is not null then
    perform private.emit(org, 'tollgate/terms.kept', notice || jsonb_build_object('wasDueAt', item.applies_at));
  elsif applies is not null and (item.applies_at is null or outcome = 'scheduled' and applies <> item.applies_at) then
    perform private.emit(org, 'tollgate/terms.changed', notice);
    item.applies_at := applies;
  end if;
  update public.move_items set
    state = outcome, reason = left(why, 500), applies_at = item.applies_at, running = false,
    due_at = case
      when outcome = 'waiting' then private.now()
      when outcome = 'scheduled' then greatest(applies, private.now()) + interval '5 minutes' -- To see that it happened.
      -- Undoing a move is retried without limit, or the org would be billed for a move that was called off.
      when outcome = 'failed' and (tries < 3 or called_off) then private.now() + interval '10 minutes'
    end
  where move_id = move and org_id = org;
end $$;

-- The console -----------------------------------------------------------------------------------------

-- An edit may carry `based_on`, the row that its author saw. It is refused if the flag has changed since.
create or replace function public.save_flag(flag jsonb, is_new boolean, actor text, cause text) returns void
language plpgsql set search_path = public, extensions as $$
declare
  saved public.flags := jsonb_populate_record(null::public.flags, flag);
  stored public.flags;
  stranger uuid;
begin
  perform private.act_as(actor, cause);
  select * into stored from public.flags where key = saved.key for update;
  if not is_new and not found then
    raise exception 'There is no such flag.' using errcode = 'PT404';
  elsif not is_new and flag -> 'based_on' <> to_jsonb(stored) then
    raise exception 'This flag has changed since the page was loaded. Reload it, and make your change again.' using errcode = 'PT409';
  end if;

  -- An org that was deleted after it was listed must not stand in the way of turning a flag off.
  select listed into stranger from unnest(saved.org_ids) listed
  where not exists (select from public.orgs where id = listed) and listed <> all (coalesce(stored.org_ids, '{}'));
  if found then
    raise exception 'No org has the id %.', stranger using errcode = 'PT400', hint = 'orgIds';
  end if;

  if is_new then
    insert into public.flags select saved.* on conflict do nothing;
    if not found then
      raise exception 'Another flag has this key.' using errcode = 'PT409', hint = 'key';
    elsif (select count(*) from public.flags) > 200 then
      raise exception 'There can be 200 flags. Delete one first.' using errcode = 'PT409';
    end if;
  else
    update public.flags set (description, mode, percentage, org_ids) = (saved.description, saved.mode, saved.percentage, saved.org_ids)
    where key = saved.key;
  end if;
end $$;

-- Newest first, each with the name that its plan has today. Only the page's own orgs are resolved.
create or replace function public.search_customers(wanted text, skip bigint, batch integer, only_org uuid default null)
returns table (id uuid, name text, created_at timestamptz, plan text, version integer, status text, owner text, suspended boolean)
language sql stable set search_path = '' as $$
  with page as materialized (
    select id, name, created_at from public.orgs
    where (only_org is null or id = only_org) and (wanted = '' or id in (select private.orgs_matching(wanted)))
    order by created_at desc, id offset skip limit batch
  )
  select
    page.id, page.name, page.created_at,
    coalesce((select document::jsonb -> 'plans' from public.catalog_versions order by id desc limit 1) -> plan.key ->> 'name', plan.name),
    plan.number,
    coalesce((select status from public.subscriptions where org_id = page.id), ''),
    coalesce((select min(private.email_of(user_id)) from public.members where org_id = page.id and role = 'owner'), ''),
    private.is_suspended(page.id)
  from page, private.plan_at(page.id, private.now()) plan
  order by page.created_at desc, page.id
$$;
