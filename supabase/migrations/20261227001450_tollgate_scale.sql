-- Work that must not grow with an org's packs or with the ledger, and the lists that are read a page at a time.

-- Packs ----------------------------------------------------------------------------------------------

-- The index below filters by this and not by `remaining`, or every call would have to write to all of a pack's indexes.
alter table public.packs add column used_up boolean not null generated always as (amount - withdrawn - spent <= 0) stored;
create or replace trigger audit after insert or update or delete on public.packs
for each row execute function private.audit('spent', 'remaining', 'used_up');

-- In the order of spending. Spent packs are left out, because an org that tops up collects them for good.
create index packs_to_spend on public.packs (org_id, capability, coalesce(expires_at, 'infinity'), created_at, id)
where not used_up;

-- Pays for part of a call, from the pack that expires first and then as overage. Returns how much it could pay.
create or replace function private.fund(org uuid, call uuid, meter text, wanted bigint, at_time timestamptz) returns bigint
language plpgsql set search_path = public, extensions as $$
declare
  unpaid bigint := wanted;
  part bigint;
  pack public.packs;
  overage record;
  period public.overage_periods;
begin
  while unpaid > 0 loop
    select * into pack from public.packs
    where org_id = org and capability = meter and not used_up and at_time < coalesce(expires_at, 'infinity')
    order by coalesce(expires_at, 'infinity'), created_at, id limit 1 for update;
    exit when not found;
    part := least(unpaid, pack.remaining);
    update public.packs set spent = spent + part where id = pack.id;
    insert into public.usage_funding (org_id, call_id, source, units, pack_id) values (org, call, 'pack', part, pack.id);
    unpaid := unpaid - part;
  end loop;

  for overage in select * from private.overage_at(org, meter, at_time) where unpaid > 0 loop
    insert into public.overage_periods as periods (org_id, capability, period_start, period_end)
    values (org, meter, overage.period_start, overage.period_end)
    on conflict (org_id, capability, period_start) do update
      -- A month that was closed early stays so, unless the subscription has come back.
      set period_end = case when at_time < periods.period_end then periods.period_end else excluded.period_end end
    returning * into period;
    part := least(unpaid, overage.max_units - period.units);
    exit when part <= 0;
    update public.overage_periods set
      units = units + part,
      terms_id = (overage.terms).id,
      stamp = coalesce(stamp, date_trunc('second', least(
        at_time, greatest(period_start, (overage.terms).starts_at) + interval '1 hour'
      )))
    where id = period.id;
    insert into public.usage_funding (org_id, call_id, source, units, overage_period_id)
    values (org, call, 'overage', part, period.id);
    unpaid := unpaid - part;
    perform private.emit(
      org, 'tollgate/overage.approaching',
      jsonb_build_object('capability', meter, 'charge', charge, 'cap', (overage.terms).cap),
      concat_ws(':', period.id, (overage.terms).cap)
    )
    from (select ceil((period.units + part)::numeric / (overage.terms).per) * (overage.terms).price) priced (charge)
    where charge >= (overage.terms).cap * private.warn_from() or period.units + part = overage.max_units;
  end loop;
  return wanted - unpaid;
end $$;

-- How many more units packs and pay-as-you-go can pay for, and when that next changes with no write.
create or replace function private.room_beyond(org uuid, meter text, at_time timestamptz, out units numeric, out until timestamptz)
language plpgsql stable set search_path = '' as $$
begin
  select coalesce(sum(room), 0), min(edge) into units, until from (
    -- Not private.live_packs, which copies each whole row.
    select sum(remaining), min(expires_at) from public.packs
    where org_id = org and capability = meter and not used_up and at_time < coalesce(expires_at, 'infinity')
    union all
    select greatest(max_units - coalesce(periods.units, 0), 0), least(overage.period_end, (terms).ends_at)
    from private.overage_at(org, meter, at_time) overage
    left join public.overage_periods periods
      on (periods.org_id, periods.capability, periods.period_start) = (org, meter, overage.period_start)
    union all
    select 0, starts_at from public.overage_terms where org_id = org and capability = meter and starts_at > at_time
  ) parts (room, edge);
end $$;

-- Pruning --------------------------------------------------------------------------------------------

-- Deletes the expired calls among the next `batch`. Returns the cursor to go on from, "time id", or null at the end.
create or replace function public.prune_ledger(older_than timestamptz, batch integer, after text) returns text
language plpgsql set search_path = public, extensions set jit = off as $$
declare
  after_time timestamptz := split_part(after, ' ', 1);
  after_id uuid := split_part(after, ' ', 2);
  places tid[];
  org_ids uuid[];
  times timestamptz[];
  ids uuid[];
begin
  -- Each row's place is kept. The primary key is in another order, so finding a row by it would read a page from disk.
  select array_agg(ctid), array_agg(org_id), array_agg(occurred_at), array_agg(id) into places, org_ids, times, ids from (
    select ctid, org_id, occurred_at, id from public.usage_ledger
    where (occurred_at, id) > (after_time, after_id) and occurred_at < older_than order by occurred_at, id limit batch
  ) calls;

  -- The drain's locks, in the drain's order.
  with locked as materialized (
    select id from public.orgs where id = any (array(select unnest(org_ids))) order by id for key share
  )
  insert into public.usage_marks as marks (org_id, pruned_to)
  select org_id, max(occurred_at) from unnest(org_ids, times) call (org_id, occurred_at)
  where org_id in (select id from locked) group by org_id order by org_id
  on conflict (org_id) do update set pruned_to = greatest(marks.pruned_to, excluded.pruned_to);

  -- A call that a drain has changed meanwhile is no longer at its place, and is left to the next run.
  with expired as materialized (
    select call.ctid as place, parts.funding_places
    from public.usage_ledger call,
      lateral (
        select array_agg(funding.ctid) as funding_places, bool_or((
          select closed_units is distinct from periods.units or period_end >= older_than
          from public.overage_periods periods where periods.id = overage_period_id
        )) as needed
        from public.usage_funding funding where funding.org_id = call.org_id and call_id = call.id
      ) parts
    -- In a subquery, the list's length is hidden from the planner, which might otherwise read the whole table.
    where call.ctid = any (array(select unnest(places))) and needed is not true and coalesce(held_until, '-infinity') < older_than
  ), gone as (
    delete from public.usage_ledger where ctid = any (array(select place from expired))
  ), parts as (
    delete from public.usage_funding where ctid = any (array(select unnest(funding_places) from expired)) returning *
  )
  update public.overage_periods set pruned_units = pruned_units + summed.units
  from (select overage_period_id, sum(units) as units from parts where source = 'overage' group by 1) summed
  where id = overage_period_id;

  return (to_json(times[batch]) #>> '{}') || ' ' || ids[batch];
end $$;

-- Lists ----------------------------------------------------------------------------------------------

drop function public.overage_statements(uuid, integer);

-- An org's periods, newest first. One that is running is there before its first call, with no id.
create function public.overage_statements(org uuid, most integer, skip bigint default 0) returns jsonb
language sql stable set search_path = '' as $$
  with running as (
    select capability, terms, period_start, period_end
    from (select distinct capability from public.overage_terms where org_id = org) meters,
      private.overage_at(org, capability, private.now())
  ), used as (
    select periods.*, terms as last_terms
    from public.overage_periods periods join public.overage_terms terms on terms.id = terms_id where periods.org_id = org
  )
  select coalesce(jsonb_agg(statement order by start desc, capability), '[]') from (
    select id, capability, period_start as start, coalesce(running.period_end, used.period_end) as "end",
      coalesce(units, 0) as units, coalesce(written_off, 0) as "writtenOff", (agreed).price, (agreed).per, (terms).cap,
      private.overage_charge(agreed, coalesce(units, 0)) as charge, billed, stripe_invoice_id as invoice,
      coalesce(pruned_units > 0, false) as pruned
    from running full join used using (capability, period_start),
      lateral (select coalesce(last_terms, terms) as agreed) priced
    order by period_start desc, capability offset skip limit most
  ) statement
$$;

-- All of a count's rows, in the order in which they stay active. `reach` is the running total of `size`.
create function public.rows_to_pick(org uuid, counted text)
returns table (id text, label text, pinned boolean, size numeric, reach numeric, read_only boolean)
language sql stable set search_path = '' as $$
  select id, label, pinned, reach - lag(reach, 1, 0) over (order by place), reach,
    id in (select unnest(public.read_only_ids(org, counted)))
  from private.ranked_rows(org, counted) with ordinality ranked (id, label, pinned, reach, place) order by place
$$;

-- Every request reads all of a person's orgs, and the Data API returns 1,000 rows. They could not open one beyond that.
create function private.cap_memberships() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  if (select count(*) from public.members where user_id = new.user_id) > 1000 then
    raise exception 'One person can be in 1,000 organizations. Leave one first.' using errcode = 'PT409';
  end if;
  return null;
end $$;
create trigger cap_memberships after insert on public.members
for each row execute function private.cap_memberships();
