-- Credits: actions in the ledger, rollover, seats whose credits were spent, and budgets.

-- Who used what --------------------------------------------------------------------------------------

alter table public.usage_ledger
  add column action text,
  add column quantity jsonb, -- Of the action: { count } or { tokens }.
  add column cost jsonb; -- On a hold: the action's cost when it was reserved, at which it is settled.

-- usage_totals, broken down.
create table public.usage_by (
  id bigint generated always as identity primary key,
  org_id uuid not null references public.orgs on delete cascade,
  capability text not null,
  period_start timestamptz not null,
  user_id uuid,
  api_key_id uuid,
  action text,
  used bigint not null,
  unique nulls not distinct (org_id, capability, period_start, user_id, api_key_id, action)
);
alter table public.usage_by enable row level security;
grant select, insert, update on public.usage_by to service_role;

-- Calls that were pruned from the ledger are nobody's.
insert into public.usage_by (org_id, capability, period_start, user_id, api_key_id, used)
select org_id, capability, period_start, user_id, api_key_id, sum(amount) from public.usage_ledger
where charged and held_until is null and num_nonnulls(user_id, api_key_id) > 0 group by 1, 2, 3, 4, 5;
insert into public.usage_by (org_id, capability, period_start, used)
select org_id, capability, period_start, totals.used - coalesce(sum(known.used), 0)
from public.usage_totals totals left join public.usage_by known using (org_id, capability, period_start)
group by org_id, capability, period_start, totals.used having totals.used <> coalesce(sum(known.used), 0);

create function private.open_holds(org uuid) returns setof public.usage_ledger
language plpgsql stable set search_path = '' rows 10 as $$
begin
  return query select * from public.usage_ledger
  where org_id = org and held_until > (select private.now()) and charged and settled_amount is null;
end $$;

-- What a period has taken from rollover and the allowance, with what its open holds may yet take.
create function private.spent_in(org uuid, meter text, period timestamptz) returns bigint
language plpgsql stable set search_path = '' as $$
begin
  return (select coalesce(sum(used - funded), 0) from public.usage_totals where (org_id, capability, period_start) = (org, meter, period))
    + (select coalesce(sum(amount), 0) from private.open_holds(org) where (capability, period_start) = (meter, period));
end $$;

-- Rollover -------------------------------------------------------------------------------------------

-- No balance is stored. It is derived from the terms of each period that has ended, here, and from that period's usage,
-- so a late call or a refund corrects it. The first snapshot after a reset writes the row.
create table public.ended_periods (
  org_id uuid not null references public.orgs on delete cascade,
  capability text not null,
  period_start timestamptz not null,
  period_end timestamptz not null,
  allowance bigint not null, -- What would roll over if nothing were used.
  lasts integer, -- For how many periods,
  max_units bigint, -- and the most that the org may then hold.
  cut_short boolean not null, -- As by a purchase. It does not count towards a lot's expiry.
  unlimited boolean not null, -- Its usage took nothing from rollover.
  brought jsonb, -- Once the rows before this one are deleted: the lots that they left.
  primary key (org_id, capability, period_end)
);
alter table public.ended_periods enable row level security;
grant select, insert, update, delete on public.ended_periods to service_role;

-- A meter's value on the best plan or trial that an org holds.
create function private.plan_value(org uuid, meter text, at_time timestamptz, out value jsonb, out is_trial boolean)
language plpgsql stable set search_path = '' as $$
begin
  select held.value, source = 'trial' into value, is_trial from private.candidates(org, at_time, meter) held
  where source in ('plan', 'trial') order by rank desc, grant_id nulls last limit 1;
end $$;

-- Lots are [{ units, periods }], oldest first, where `periods` is how many they still last. Takes from the oldest.
create function private.take_from(lots jsonb, taken numeric) returns jsonb
language plpgsql immutable set search_path = '' as $$
begin
  return (
    select coalesce(jsonb_agg(jsonb_build_object('units', least(units, so_far - taken), 'periods', periods) order by place), '[]')
    from (
      select *, sum(units) over (order by place) as so_far
      from rows from (jsonb_to_recordset(lots) as (units bigint, periods integer)) with ordinality lot (units, periods, place)
    ) summed
    where so_far > taken and units > 0
  );
end $$;

create function private.units_in(lots jsonb) returns bigint
language sql immutable set search_path = '' as $$
  select coalesce(sum(units), 0)::bigint from jsonb_to_recordset(lots) lot (units bigint)
$$;

-- The lots that the periods up to `at_time` have left.
create function private.rollover_at(org uuid, meter text, at_time timestamptz) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  period public.ended_periods;
  lots jsonb := '[]';
  spent bigint;
  unused bigint;
  kept jsonb;
begin
  for period in
    select * from public.ended_periods where org_id = org and capability = meter and period_end <= at_time order by period_end
  loop
    lots := coalesce(period.brought, lots);
    continue when lots = '[]' and period.allowance = 0;
    spent := case when period.unlimited then 0 else private.spent_in(org, meter, period.period_start) end;
    unused := greatest(period.allowance - greatest(spent - private.units_in(lots), 0), 0);
    select coalesce(jsonb_agg(jsonb_build_object('units', units, 'periods', periods_left)), '[]') into kept
    from jsonb_to_recordset(private.take_from(lots, spent)) lot (units bigint, periods integer),
      lateral (select periods - (not period.cut_short)::integer) aged (periods_left)
    where periods_left > 0;
    -- Over the cap, the oldest units go. A lower cap, after a downgrade, does not cut what the org already holds.
    lots := private.take_from(
      kept || jsonb_build_object('units', unused, 'periods', period.lasts),
      greatest(least(private.units_in(kept) + unused - coalesce(period.max_units, 1e15), unused), 0)
    );
  end loop;
  return lots;
end $$;

-- How many units rolled over into a period.
create function private.carried(org uuid, meter text, period timestamptz) returns bigint
language plpgsql stable set search_path = '' as $$
begin
  return private.units_in(private.rollover_at(org, meter, period));
end $$;

-- What an allowance per seat was multiplied by, on average, in a span of time.
create function private.average_seats(org uuid, starts timestamptz, ends timestamptz) returns numeric
language sql stable set search_path = '' as $$
  select least(
    private.members_at(org, ends) - coalesce(sum(change * extract(epoch from changed_at - starts) / extract(epoch from ends - starts)), 0),
    (select rank from private.resolve(org, ends, 'seats') where not soft)
  )
  from public.member_changes where org_id = org and changed_at > starts and changed_at <= ends
$$;

-- What a period could roll over. Plans, add-ons and seats are paid for by time, so each counts for the share of the period's
-- `planned` length that it was held. The first thirtieth, a month's first day, counts as it ended: that is when a team signs up.
create function private.earned_allowance(org uuid, meter text, starts timestamptz, last timestamptz, planned timestamptz)
returns numeric language plpgsql stable set search_path = '' as $$
declare
  length numeric := extract(epoch from planned - starts);
  first_day_end timestamptz := least(to_timestamp(extract(epoch from starts) + length / 30), last);
  final_value jsonb := (private.plan_value(org, meter, last)).value;
  final_rank numeric := (select rank from private.resolve(org, last, meter));
begin
  return (
    -- The org's grants stay the same within each span. Of more than 50 changes, the earliest are passed over.
    with edges as (
      (
        select distinct edge - interval '1 microsecond' as ends
        from public.grants, unnest(array[starts_at, least(ends_at, revoked_at)]) edge
        where org_id = org and edge > first_day_end + interval '1 microsecond' and edge <= last order by 1 desc limit 50
      ) union select first_day_end union select last
    ), spans as (
      select lag(ends) over (order by ends) as begins, ends from edges
    )
    select round(sum(extract(epoch from ends - coalesce(begins, starts)) * case
      when plan.is_trial then 0
      when source = 'suspension' then final_rank
      when plan.value = final_value and plan.value -> 'perSeat' = 'true' and source in ('plan', 'addon') and rank < 'Infinity'
        then rank + (plan.value -> 'limit')::numeric * (private.average_seats(org, coalesce(begins, ends), ends) - private.seats_counted(org, ends))
      else least(rank, final_rank)
    end) / greatest(length - 0.001, 0.001)) -- `last` is a millisecond before the end.
    from spans, private.plan_value(org, meter, ends) plan, private.resolve(org, ends, meter)
  );
end $$;

-- Writes down the terms on which each of `periods`, [{ starts, ends, planned }], ended. Safe to repeat.
create function public.end_periods(org uuid, meter text, periods jsonb) returns void
language plpgsql set search_path = public, extensions as $$
declare
  oldest_kept public.ended_periods;
begin
  insert into public.ended_periods (org_id, capability, period_start, period_end, allowance, lasts, max_units, cut_short, unlimited)
  select orgs.id, meter, starts, ends,
    case
      when plan.value -> 'rollover' is not null and not plan.is_trial and not soft and rank < 'Infinity' and not redefined
        -- A trial whose first payment fails has the plan's own grant until its grace ends.
        and not exists (
          select from public.org_cycles where org_id = org and kind = 'trial_end' and date_trunc('millisecond', since) = ends
        )
      then least(private.earned_allowance(org, meter, starts, last, planned), 1e15) else 0
    end,
    (plan.value #> '{rollover,periods}')::integer, (plan.value #> '{rollover,max}')::bigint,
    ends < planned or redefined, coalesce(rank = 'Infinity', false)
  from public.orgs, jsonb_to_recordset(periods) given (starts timestamptz, ends timestamptz, planned timestamptz),
    lateral (select ends - interval '1 millisecond') moment (last), private.plan_value(org, meter, last) plan
    left join private.resolve(org, last, meter) resolved on true,
    -- The caller names periods by today's rule. Under another rule, they never existed.
    lateral (
      select count(distinct (capabilities -> meter -> 'period', capabilities -> meter -> 'reset')) > 1
      from public.catalog_versions where id in (private.catalog_at(last), private.catalog_at(private.now()))
    ) rule (redefined)
  where orgs.id = org
  order by ends
  on conflict do nothing;

  -- Each snapshot and drain replays these rows, so only six are kept.
  select * into oldest_kept from public.ended_periods where org_id = org and capability = meter
  order by period_end desc offset 5 limit 1;
  update public.ended_periods set brought = private.rollover_at(org, meter, period_start)
  where (org_id, capability, period_end) = (org, meter, oldest_kept.period_end) and brought is null;
  delete from public.ended_periods where org_id = org and capability = meter and period_end < oldest_kept.period_end;
end $$;

-- The ledger -----------------------------------------------------------------------------------------

-- Decides what pays for each of `calls`, which are of one period and already counted in `total`. Rollover and the
-- allowance that the org had at the time pay first, then packs and pay-as-you-go (private.fund). Any remainder is written
-- off. Usage past a soft limit is free. Returns whether the total may be near the limit.
create or replace function private.allocate(total public.usage_totals, calls public.usage_ledger[]) returns boolean
language plpgsql set search_path = public, extensions as $$
declare
  call public.usage_ledger;
  unfunded bigint := total.used - total.funded - (select sum(amount) from unnest(calls));
  carried bigint := private.carried(total.org_id, total.capability, total.period_start);
  allowance numeric := 0;
  is_soft boolean;
  allowed_during tstzrange := 'empty';
  beyond bigint;
  paid bigint;
  paid_in_all bigint := 0;
begin
  foreach call in array calls loop
    if call.amount < 0 then
      paid := -private.unfund(call.org_id, call.id);
    else
      if not allowed_during @> call.occurred_at then
        select rank + carried, soft into allowance, is_soft from private.resolve(call.org_id, call.occurred_at, call.capability);
        allowed_during := tstzrange(call.occurred_at, private.next_change(call.org_id, call.occurred_at));
      end if;
      beyond := case when is_soft then 0 else least(call.amount, greatest(unfunded + call.amount - allowance, 0)) end;
      paid := case when beyond > 0 then private.fund(call.org_id, call.id, call.capability, beyond, call.occurred_at) else 0 end;
      if paid < beyond then
        insert into public.usage_funding (org_id, call_id, source, units) values (call.org_id, call.id, 'written_off', beyond - paid);
      end if;
    end if;
    unfunded := unfunded + call.amount - paid;
    paid_in_all := paid_in_all + paid;
  end loop;
  update public.usage_totals set funded = funded + paid_in_all
  where (org_id, capability, period_start) = (total.org_id, total.capability, total.period_start) and paid_in_all <> 0;
  return coalesce(total.used >= allowance * private.warn_from(), true);
end $$;

-- Writes entries and totals in one transaction that is safe to repeat. `drained_to` is the id of the last
-- entry when they come from the outbox. Returns whether the org has events waiting to be sent.
create or replace function public.record_usage(org uuid, entries jsonb, drained_to text default null) returns boolean
language plpgsql set search_path = public, extensions as $$
declare
  entry jsonb;
  calls public.usage_ledger[] := '{}';
  keyed_at timestamptz;
  total public.usage_totals;
begin
  perform from public.orgs where id = org for key share;
  if not found then
    return false; -- The org was deleted, and its usage with it.
  end if;
  insert into public.usage_marks (org_id) values (org) on conflict do nothing;
  perform from public.usage_marks where org_id = org for update;
  entries := private.without_pruned(org, entries);

  if entries @? '$[*] ? (@.status != "used" || exists (@.key_hash) || exists (@.held_until))' then
    for entry in select jsonb_array_elements(entries) loop
      -- A retry that was voided never heard the yes for which it confirmed the earlier call.
      continue when entry ? 'confirmed_by' and exists (
        select from public.usage_ledger where org_id = org and id = (entry ->> 'confirmed_by')::uuid and status = 'void'
      );
      calls := calls || private.record_call(org, entry);
    end loop;
  else
    -- Most batches hold only plain calls. Whatever the ledger already knows of one outranks this news.
    with written as (
      insert into public.usage_ledger as ledger
        (org_id, id, capability, amount, period_start, occurred_at, status, charged, user_id, api_key_id, action, quantity)
      select org, id, capability, amount, period_start, occurred_at, status, true, user_id, api_key_id, action, quantity
      from jsonb_populate_recordset(null::public.usage_ledger, entries)
      on conflict (org_id, id) do nothing
      returning ledger
    )
    select coalesce(array_agg(ledger), '{}') into calls from written;
  end if;

  insert into public.usage_days as days (org_id, capability, day, used)
  select org, capability, (occurred_at at time zone 'UTC')::date, sum(amount) from unnest(calls)
  where amount <> 0 group by 2, 3
  on conflict (org_id, capability, day) do update set used = days.used + excluded.used;

  insert into public.usage_by as shares (org_id, capability, period_start, user_id, api_key_id, action, used)
  select org, capability, period_start, user_id, api_key_id, action, sum(amount) from unnest(calls)
  where amount <> 0 group by 2, 3, 4, 5, 6
  on conflict (org_id, capability, period_start, user_id, api_key_id, action) do update set used = shares.used + excluded.used;

  for total in
    insert into public.usage_totals as totals (org_id, capability, period_start, used)
    select org, capability, period_start, sum(amount) from unnest(calls) where amount <> 0 group by 2, 3
    on conflict (org_id, capability, period_start)
      do update set used = totals.used + excluded.used, updated_at = private.now()
    returning *
  loop
    continue when not private.allocate(total, array(
      select call from unnest(calls) call
      where amount <> 0 and (capability, period_start) = (total.capability, total.period_start)
    ));
    perform private.note_thresholds(
      org, total.capability, totals.used - totals.funded, rank + carried, soft, total.period_start,
      (private.room_beyond(org, total.capability, private.now())).units
    )
    from private.resolve(org, private.now(), total.capability), public.usage_totals totals,
      private.carried(org, total.capability, total.period_start) carried
    where (totals.org_id, totals.capability, totals.period_start) = (org, total.capability, total.period_start)
      and totals.used >= (rank + carried) * private.warn_from();
  end loop;

  select max(occurred_at) into keyed_at from unnest(calls) where key_hash is not null;
  update public.usage_marks set
    last_keyed_at = greatest(last_keyed_at, keyed_at),
    last_direct_keyed_at = greatest(last_direct_keyed_at, case when drained_to is null then keyed_at end)
  where org_id = org and keyed_at is not null;

  update public.usage_marks set drained_ms = drained.ms, drained_seq = drained.seq
  from (select split_part(drained_to, '-', 1)::bigint as ms, split_part(drained_to, '-', 2)::bigint as seq) drained
  where org_id = org and (drained_ms, drained_seq) < (drained.ms, drained.seq);

  return private.has_unsent_events(org);
end $$;

-- By this, Redis can tell whether a snapshot includes a settlement.
alter table public.usage_marks add column last_settled_at timestamptz;

drop function public.settle_hold(uuid, uuid, bigint);

-- Ends a hold and charges up to what it held, in the hold's own period. Safe to repeat with the same amount.
create function public.settle_hold(org uuid, hold_id uuid, real_amount bigint, real_quantity jsonb default null)
returns public.usage_ledger language plpgsql set search_path = public, extensions as $$
declare
  hold public.usage_ledger;
  charged_at timestamptz;
begin
  -- The drain's locks, in the drain's order.
  perform from public.orgs where id = org for key share;
  perform from public.usage_marks where org_id = org for update;
  perform private.catch_up();
  select * into hold from public.usage_ledger where org_id = org and id = hold_id and held_until is not null;
  if not found then
    raise exception 'There is no such hold.' using errcode = 'PT404';
  elsif hold.settled_amount = real_amount then
    return hold;
  elsif hold.settled_amount is not null then
    raise exception 'This hold was already settled at %.', hold.settled_amount using errcode = 'PT409';
  elsif real_amount > 0 and (hold.held_until <= private.now() or not hold.charged) then
    raise exception 'This hold has expired, and nothing was charged.' using errcode = 'PT409';
  end if;

  update public.usage_ledger set settled_amount = real_amount, held_until = least(held_until, private.now())
  where org_id = org and id = hold_id returning * into hold;
  update public.usage_marks set last_settled_at = private.now() where org_id = org;
  -- The total includes what was used since an upgrade, so the limit from before it would make this call overage.
  select case when latest.rank > earlier.rank then private.now() end into charged_at
  from private.resolve(org, hold.occurred_at, hold.capability) earlier, private.resolve(org, private.now(), hold.capability) latest;
  perform public.record_usage(org, jsonb_build_array(to_jsonb(hold) || jsonb_build_object(
    'id', gen_random_uuid(), 'amount', least(real_amount, hold.amount), 'occurred_at', coalesce(charged_at, hold.occurred_at),
    'key_hash', null, 'held_until', null, 'settled_amount', null, 'quantity', real_quantity, 'cost', null
  ))) where real_amount > 0;
  return hold;
end $$;

-- Seats whose credits were spent ---------------------------------------------------------------------

-- How many seats' allowances a period of a per-seat meter has used, on the terms in force at `at_time`. Otherwise null.
create function private.seats_spent(org uuid, meter text, period timestamptz, at_time timestamptz) returns numeric
language sql stable set search_path = '' as $$
  select private.seats_counted(org, at_time) + ceil(
    (private.spent_in(org, meter, period) - private.carried(org, meter, period) - rank) / nullif((plan.value -> 'limit')::numeric, 0)
  )
  from private.plan_value(org, meter, at_time) plan, private.resolve(org, at_time, meter)
  where plan.value -> 'perSeat' = 'true' and source in ('plan', 'addon') and not plan.is_trial and not soft and rank < 'Infinity'
$$;

-- How many of a period's seats were filled at least `term` ago, and so have been paid for that long. The last thirtieth is
-- let off, so that the hourly `follow-seats` job can drop a seat before the renewal bills it again.
create function private.seats_paid(org uuid, period timestamptz, term interval) returns bigint
language sql stable set search_path = '' set timezone = 'UTC' as $$
  select coalesce(max(private.members_at(org, filled_at)), 0)
  from (select period union select changed_at from public.member_changes where org_id = org and changed_at > period) times (filled_at)
  where filled_at + term - term / 30 <= private.now()
$$;

-- How many seats Stripe should bill for. Besides the members, an empty seat whose credits were spent stays on the bill until
-- it has been paid for one period. Otherwise a team could add members for an hour, spend their credits and pay for the hour.
create function public.seats_to_bill(org uuid) returns integer
language plpgsql stable set search_path = '' as $$
declare
  members integer := public.team_size(org);
  seats numeric := members;
  period record;
  spent numeric;
begin
  if not exists (select from public.member_changes where org_id = org and change < 0) then
    return members;
  end if;
  for period in
    select meter, period_start, term, max(used_at) as last_used_at, per_seat
    from (
      select key, (value -> 'limit')::numeric, ('1 ' || replace(capabilities -> key ->> 'period', 'never', 'month'))::interval
      from public.subscriptions join public.version_values held on held.id = plan_version_id, jsonb_each(held.entitlements),
        (select capabilities from public.catalog_versions order by id desc limit 1) catalog
      where org_id = org and value -> 'perSeat' = 'true'
    ) meters (meter, per_seat, term)
    join (
      select capability, period_start, updated_at from public.usage_totals where org_id = org
      union all select capability, period_start, occurred_at from private.open_holds(org)
    ) used (meter, period_start, used_at) using (meter)
    where used_at + term > private.now() group by meter, period_start, term, per_seat
  loop
    -- The hourly job asks this of every org, and this rules most of them out cheaply.
    continue when private.spent_in(org, period.meter, period.period_start) <= members * period.per_seat;
    spent := private.seats_spent(org, period.meter, period.period_start, period.last_used_at);
    continue when spent is null;
    -- With a term of 0, that is the most members that there have been.
    spent := least(spent, private.seats_paid(org, period.period_start, '0'));
    seats := greatest(seats, least(spent, members + spent - private.seats_paid(org, period.period_start, period.term)));
  end loop;
  return seats;
end $$;

-- How many seats Stripe does not bill for, now or after a scheduled change; negative if it bills for too many.
-- It is 0 while a payment is owed, because Stripe would credit time that was never paid for.
create or replace function private.unbilled_seats(held public.subscriptions) returns integer
language sql stable set search_path = '' as $$
  select case
    when coalesce(held.seats, held.next_seats) is null or held.awaiting_payment or held.status not in ('active', 'trialing')
      then 0
    else coalesce(nullif(public.seats_to_bill(held.org_id) - held.seats, 0), public.team_size(held.org_id) - held.next_seats, 0)
  end
$$;

-- Budgets --------------------------------------------------------------------------------------------

create type public.budget_scope as enum ('member', 'key');

-- The most that a member or an API key may use in each period of a meter. `subject_id` has no foreign key, so that a
-- budget outlasts leaving and rejoining.
create table public.budgets (
  id bigint generated always as identity primary key,
  org_id uuid not null references public.orgs on delete cascade,
  capability text not null,
  scope public.budget_scope not null,
  subject_id uuid, -- Null for the default.
  units bigint check (units between 0 and 1e15), -- Null once it is removed, so that the audit log has the reason.
  reason text not null check (char_length(reason) between 1 and 500),
  actor text not null check (char_length(actor) between 1 and 200),
  unique nulls not distinct (org_id, capability, scope, subject_id)
);
alter table public.budgets enable row level security;
grant select, insert, update on public.budgets to service_role;
insert into private.erasable_columns values ('public.budgets', '{reason,actor}');

create trigger audit after insert or update or delete on public.budgets
for each row execute function private.audit();

-- Sets a budget, or without `new_units` removes it. Without `subject`, it is the default.
-- With `compare`, it refuses unless the budget is `expected` now, where null is no budget.
create function public.set_budget(
  org uuid, meter text, for_scope public.budget_scope, why text, actor text, cause text,
  subject uuid default null, new_units bigint default null, compare boolean default false, expected bigint default null
) returns void language plpgsql set search_path = public, extensions as $$
begin
  perform private.act_as(actor, cause), private.lock_org(org);
  if compare and expected is distinct from (
    select units from public.budgets
    where (org_id, capability, scope) = (org, meter, for_scope) and subject_id is not distinct from subject
  ) then
    raise exception 'Someone else has changed this budget. Reload the page and try again.' using errcode = 'PT409';
  end if;
  update public.budgets set units = new_units, reason = why, actor = set_budget.actor
  where (org_id, capability, scope) = (org, meter, for_scope) and subject_id is not distinct from subject
    and units is distinct from new_units;
  if new_units is null then
    return;
  elsif for_scope = 'member' and subject not in (select user_id from public.members where org_id = org) then
    raise exception 'userId: is not a member.' using errcode = 'PT404', hint = 'userId';
  elsif for_scope = 'key' and subject is not null
    and not exists (select from public.api_keys where (org_id, id) = (org, subject) and revoked_at is null) then
    raise exception 'apiKeyId: is not one of this account''s live API keys.' using errcode = 'PT404', hint = 'apiKeyId';
  end if;
  insert into public.budgets (org_id, capability, scope, subject_id, units, reason, actor)
  values (org, meter, for_scope, subject, new_units, why, actor) on conflict do nothing;
  if (select count(units) from public.budgets where org_id = org) > 1000 then
    raise exception 'There can be at most 1,000 budgets. Set a default in place of some.' using errcode = 'PT409';
  end if;
end $$;

-- The snapshot ---------------------------------------------------------------------------------------

-- lib/entitlements/credit-state.ts describes it.
create function private.credit_state(org uuid, at_time timestamptz) returns jsonb
language plpgsql stable set search_path = '' as $$
begin
  return jsonb_build_object(
    'allowances', (
      select coalesce(jsonb_object_agg(meter, jsonb_build_object(
        'perSeat', (select value -> 'limit' from private.plan_value(org, meter, at_time) where value -> 'perSeat' = 'true'),
        'rollsSince', private.epoch_ms(rolls_since),
        'endedTo', (
          select private.epoch_ms(max(period_end)) from public.ended_periods
          where org_id = org and capability = meter and period_end <= at_time
        ),
        'lots', private.rollover_at(org, meter, at_time)
      )), '{}')
      from (
        select sold.key, min(created_at) filter (where value -> 'rollover' is not null)
        from public.plan_versions, jsonb_each(entitlements) sold
        where entitlements @? '$.*.perSeat' or entitlements @? '$.*.rollover'
        group by sold.key having bool_or(value ?| '{perSeat,rollover}')
      ) meters (meter, rolls_since)
    ),
    'budgets', (
      select coalesce(jsonb_agg(jsonb_build_object(
        'capability', capability, 'spender', concat_ws(':', scope, subject_id), 'units', units
      )), '[]') from public.budgets where org_id = org and units is not null
    ),
    'spent', (
      with budgeted as (
        select distinct capability from public.budgets where org_id = org and units is not null
      ), shares as (
        -- The current period is the one that started last or, after a meter was redefined, was written last.
        select capability, period_start, user_id, api_key_id, used from budgeted join public.usage_by using (capability)
        where org_id = org and period_start = any (array(
          select unnest(array[max(period_start), (array_agg(period_start order by updated_at desc))[1]])
          from public.usage_totals totals where totals.org_id = org and totals.capability = budgeted.capability
        ))
        union all
        select capability, period_start, user_id, api_key_id, amount from budgeted join private.open_holds(org) using (capability)
      )
      select coalesce(jsonb_agg(summed), '[]') from (
        select capability, private.epoch_ms(period_start) as start, spender, sum(used) as units
        from shares, unnest(array['member:' || user_id, 'key:' || api_key_id]) spender
        where spender is not null group by 1, 2, 3
      ) summed
    )
  );
end $$;

-- Adds to the earlier function's reply. To every check, a deleted org no longer exists.
alter function public.org_snapshot(uuid, timestamptz) set schema private;
create function public.org_snapshot(org uuid, caller_time timestamptz) returns jsonb
language sql stable set search_path = '' as $$
  select private.org_snapshot(org, caller_time)
    || jsonb_build_object(
      'personal', private.is_personal(org), 'credits', private.credit_state(org, greatest(private.now(), caller_time)),
      'lastSettledAt', coalesce((select extract(epoch from last_settled_at) * 1000000 from public.usage_marks where org_id = org), 0)::bigint
    )
    || case when private.is_deleted(org) then '{"org": null}' else '{}' end::jsonb
$$;

-- Returns { hold, snapshot }. The snapshot comes only if units were freed, and saves the caller a request.
create function public.settle_and_snapshot(
  org uuid, hold_id uuid, real_amount bigint, caller_time timestamptz, real_quantity jsonb default null
) returns jsonb language plpgsql set search_path = public, extensions as $$
declare
  hold public.usage_ledger;
begin
  if private.is_deleted(org) then
    raise exception 'There is no such org.' using errcode = 'PT404';
  end if;
  hold := public.settle_hold(org, hold_id, real_amount, real_quantity);
  perform private.catch_up();
  return jsonb_build_object('hold', hold, 'snapshot', case when real_amount < hold.amount then public.org_snapshot(org, caller_time) end);
end $$;

-- The usage and budgets pages ------------------------------------------------------------------------

-- A member's name is their address, and null once they are erased.
-- `gone` marks a former member or a revoked key.
create function private.spender(org uuid, scope text, subject uuid, out name text, out gone boolean)
language sql stable set search_path = '' as $$
  select private.email_of(subject), not exists (select from public.members where org_id = org and user_id = subject)
  where scope = 'member'
  union all
  select name, revoked_at is not null from public.api_keys where scope = 'key' and org_id = org and id = subject
$$;

-- A period's usage three ways: by member, by key and by action. Each adds up to the whole. It has its `top` largest,
-- and `viewer` among them, then a row that sums `merged` others, then one for the usage that names none.
create function public.usage_breakdown(org uuid, meter text, period timestamptz, top integer, viewer uuid)
returns table (dimension text, id text, name text, gone boolean, used bigint, merged bigint)
language sql stable set search_path = '' as $$
  with sums as (
    select dimension, named as id, sum(used) as used, named is not null and top < row_number() over (
      partition by dimension order by named is null, named = viewer::text desc, sum(used) desc, named
    ) as is_merged
    from public.usage_by,
      lateral (values ('member', user_id::text), ('key', api_key_id::text), ('action', action)) way (dimension, named)
    where org_id = org and capability = meter and period_start = period
    group by dimension, named having sum(used) <> 0
  ), shares as (
    select dimension, case when not is_merged then id end as id, sum(used)::bigint as used,
      count(*) filter (where is_merged) as merged
    from sums group by 1, 2, is_merged
  )
  select dimension, id, name, gone, used, merged
  from shares left join private.spender(org, dimension, case when dimension <> 'action' then id::uuid end) on id is not null
  order by dimension, id is null, merged desc, used desc, id
$$;

-- An org's members or live keys, and any others that still have a figure of their own, with the heaviest users first.
create function public.budget_holders(org uuid, meter text, period timestamptz, of_scope text, search text)
returns table (id uuid, name text, gone boolean, role public.member_role, units bigint, used bigint)
language sql stable set search_path = '' as $$
  with figures as (
    select subject_id as id, units from public.budgets
    where org_id = org and capability = meter and scope::text = of_scope and subject_id is not null and units is not null
  ), holders as (
    select user_id as id, role from public.members where of_scope = 'member' and org_id = org
    union all
    select id, null from public.api_keys where of_scope = 'key' and org_id = org and revoked_at is null
  ), spent as (
    select case of_scope when 'member' then user_id else api_key_id end as id, sum(used)::bigint as used
    from public.usage_by where org_id = org and capability = meter and period_start = period group by 1
  )
  select id, name, gone, role, units, coalesce(used, 0)
  from holders full join figures using (id) left join spent using (id) left join private.spender(org, of_scope, id) on true
  where search = '' or strpos(name, lower(search)) > 0
  order by gone, coalesce(used, 0) desc, name, id
$$;
