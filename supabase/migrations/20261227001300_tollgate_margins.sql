-- Margins, and previews that count seats and rollover.

-- Margins ---------------------------------------------------------------------------------------------

-- Takes a page of orgs, and returns what they earn and cost by plan, and the `worst` of those that lose money.
-- `meters` is [{ key, price, per }], with each meter's unitCost if it has one. docs/margins.md has the method.
create function public.margins_page(
  meters jsonb, days integer, worst bigint, batch integer, only_plan text default null,
  after_org uuid default '00000000-0000-0000-0000-000000000000'
) returns jsonb language sql stable set jit = off set search_path = '' as $$
  with page as materialized (
    select id, name from public.orgs
    where id > after_org and id not in (select key from public.purges where target = 'public.orgs')
    order by id limit batch
  ), held as materialized (
    -- Each plan and add-on in force, with what it earns in a month.
    select page.id as org_id, version.id as version_id, kind, monthly_price, once_price,
      source = 'trial' or coalesce(status = 'trialing', false) as trial,
      case when source <> 'trial' and status <> 'trialing' and coalesce(free_until <= (select private.now()), true) then (
        case source when 'plan' then coalesce(seats, 1) else quantity end::numeric
          * case billing_interval when 'year' then yearly_price else monthly_price end
        - (
          select coalesce(sum((off ->> version.key)::bigint), 0)
          from jsonb_to_recordset(discounts) discount (off jsonb, "endsAt" timestamptz)
          where coalesce("endsAt" > (select private.now()), true)
        )
      ) / case billing_interval when 'year' then 12 else 1 end end as earns
    from page
    -- `offset 0` keeps each look-up on its index. Joined, a page would read the whole of a table.
    cross join lateral (select * from private.grants_at(page.id, (select private.now())) offset 0) grants
    join public.plan_versions version on version.id = grants.plan_version_id
    left join lateral (
      select status, billing_interval, seats, discounts, free_until from public.subscriptions
      where org_id = page.id and stripe_subscription_id = grants.stripe_subscription_id offset 0
    ) subscription on true
  ), used as materialized (
    select page.id as org_id, meter.key, units, units * meter.price / meter.per as costs
    from page, jsonb_to_recordset(meters) meter (key text, price numeric, per numeric), lateral (
      select sum(used) as units from public.usage_days
      where org_id = page.id and capability = meter.key and day > (select private.utc_day(private.now()) - days)
    ) summed
    where units > 0
  ), beyond as materialized (
    -- How many of those units packs and pay-as-you-go paid for. In each period, those are the last ones used.
    select org_id, key, funded from used recent, lateral (
      select sum(least(funded, greatest(recent.units - newer, 0))) as funded
      from (
        select funded, sum(used) over (order by period_start desc) - used as newer from public.usage_totals
        where org_id = recent.org_id and capability = recent.key order by period_start desc limit 40
      ) periods
    ) summed
    where funded > 0
  ), pack_prices as materialized (
    select published_at, pack.* from public.catalog_versions, json_each(document -> 'packs') listed,
      json_to_record(listed.value) pack (name text, capability text, amount bigint, price numeric)
  ), sold as (
    -- They earn the price of the org's newest packs and pay-as-you-go. A gift earns nothing.
    select org_id, sum(least(units, greatest(funded - newer, 0)) * earned / units) as earns
    from beyond, lateral (
      select units, earned, sum(units) over (order by began desc rows unbounded preceding) - units as newer
      from (
        select created_at, spent, case when stripe_payment_id is null then 0 else (spent - shortfall) * coalesce(least(
          (
            select price from pack_prices
            where (capability, amount) = (packs.capability, packs.amount) and published_at <= packs.created_at
            order by published_at desc, name = packs.reason desc limit 1
          ),
          -- A top-up keeps the price that its owner agreed to. Its total may include tax.
          (select min(total) from public.top_ups where org_id = packs.org_id and stripe_invoice_id = stripe_payment_id)
        ), 0) / amount end
        from public.packs where packs.org_id = beyond.org_id and capability = beyond.key and spent > 0
        union all
        select period_start, units, coalesce(billed, private.overage_charge(terms, units))
        from public.overage_periods periods join public.overage_terms terms on terms.id = terms_id
        where periods.org_id = beyond.org_id and periods.capability = beyond.key and units > 0
      ) sources (began, units, earned)
    ) newest
    group by org_id
  ), totals as (
    select org_id, coalesce(sum(earns), 0) as earns, coalesce(sum(costs), 0) as costs
    from (
      select org_id, earns, null::numeric as costs from held
      union all select org_id, earns, null from sold
      union all select org_id, null, costs from used
    ) parts group by org_id
  ), dearest as (
    select distinct on (org_id) org_id, version_id, trial from held where kind = 'plan'
    order by org_id, monthly_price desc, once_price desc nulls last, version_id desc
  ), figures as materialized (
    select page.id, page.name, version_id, coalesce(trial, false) as trial,
      concat(coalesce(version_id, 0), case when trial then '-trial' end) as plan,
      coalesce(earns, 0) as earns, coalesce(costs, 0) as costs, coalesce(round(costs) - round(earns), 0) as loss
    from page left join dearest on dearest.org_id = page.id left join totals on totals.org_id = page.id
  )
  select jsonb_build_object(
    'last', (select id from page order by id desc limit 1),
    'plans', (
      select coalesce(jsonb_agg(jsonb_build_object(
        'plan', plan, 'orgs', orgs, 'losing', losing, 'earns', earns, 'costs', costs,
        'version', jsonb_build_object(
          'key', key, 'name', name, 'number', case when version_id is not null then number end, 'trial', trial
        )
      )), '[]')
      from (
        select plan, version_id, trial, count(*) as orgs, count(*) filter (where loss > 0) as losing,
          round(sum(earns)) as earns, round(sum(costs)) as costs
        from figures group by plan, version_id, trial
      ) plans
      join public.plan_versions version
        on version.id = coalesce(version_id, (select base_plan_version_id from public.catalog_versions order by id desc limit 1))
    ),
    'losers', (
      select coalesce(jsonb_agg(jsonb_build_object(
        'orgId', id, 'name', name, 'plan', plan, 'earns', round(earns), 'costs', round(costs)
      ) order by loss desc, id), '[]')
      from (select * from figures where loss > 0 and plan = coalesce(only_plan, plan) order by loss desc, id limit worst) losers
    )
  )
$$;

-- Previews --------------------------------------------------------------------------------------------

create function public.seats_counted(org uuid, at_time timestamptz) returns integer
language sql stable set search_path = '' as $$ select private.seats_counted(org, at_time)::integer $$;

-- What an org would have now under `what_if`. `value` is written as in a plan, with the rollover of the org's best plan.
create function private.preview_values(org uuid, what_if jsonb)
returns table (capability text, kind text, value jsonb, rank numeric, soft boolean)
language sql stable set search_path = '' as $$
  select capability, kind,
    case
      when soft then jsonb_build_object('limit', value, 'soft', true)
      when kind = 'meter' and rollover is not null and rank < 'Infinity'
        then jsonb_build_object('limit', value, 'soft', false, 'rollover', rollover)
      else value
    end,
    rank, soft
  from private.resolve(org, private.now(), null, what_if)
  left join (
    select distinct on (capability) capability, value -> 'rollover' as rollover
    from private.candidates(org, private.now(), null, what_if)
    where source in ('plan', 'trial') order by capability, rank desc, grant_id nulls last
  ) best_plan using (capability)
$$;

-- Takes a page of orgs, and returns those whose values would change under `what_if`, with their usage.
-- `what_if` is { capabilities, plans, versions: { id: entitlements } }. A new capability is compared with its default.
-- `lost` is about the limit, not the rollover.
-- Orgs of one size that hold the same grants are resolved once, so most pages cost a handful of calls.
create or replace function public.impact_page(
  what_if jsonb, batch integer, after_org uuid default '00000000-0000-0000-0000-000000000000'
) returns jsonb language sql stable set jit = off set search_path = '' as $$
  with catalogs as materialized (
    select
      jsonb_build_object('capabilities', (what_if -> 'capabilities') || capabilities) as live,
      what_if || jsonb_build_object('firstValues', private.first_values(first_values, what_if)) as draft
    from public.catalog_versions where id = (select private.catalog_at(private.now()))
  ), page as (
    select id, name from public.orgs where id > after_org order by id limit batch
  ), limit_experiments as materialized (
    select experiment from private.experiments_at(private.now()) experiment where kind = 'limit'
  ), signed as materialized (
    select id, name, concat(
      (select count(*) from public.members where org_id = page.id), ':',
      (
        select string_agg(concat_ws(' ', source, plan_version_id, quantity, capability, value), ',' order by grants.id)
        from public.grants
        where org_id = page.id and starts_at <= (select private.now()) and (select private.now()) < least(ends_at, revoked_at, 'infinity')
      ),
      (select string_agg(private.variant_of(page.id, experiment) ->> 'key', ',' order by (experiment).id) from limit_experiments)
    ) as signature
    from page
  ), changed as materialized (
    select signature, jsonb_agg(jsonb_build_object(
      'capability', after.capability,
      'before', before.value,
      'after', after.value,
      'lost', case when after.soft <> before.soft then before.soft and after.rank < 'Infinity' or after.soft and before.rank = 'Infinity'
        else after.rank < before.rank end
    )) as changes, bool_or(after.kind = 'meter') as has_meter
    from catalogs, (select distinct on (signature) signature, id from signed) kinds,
      private.preview_values(kinds.id, catalogs.live) before
      join private.preview_values(kinds.id, catalogs.draft) after using (capability)
    where before.value <> after.value
    group by signature
  )
  select jsonb_build_object(
    'last', (select id from page order by id desc limit 1),
    'orgs', (
      select coalesce(jsonb_agg(jsonb_build_object(
        'orgId', id, 'name', name, 'changes', changes, 'counts', public.org_counts(id),
        'meters', case when has_meter then private.meter_state(id) end,
        'carried', case when has_meter then (
          select jsonb_object_agg(capability, private.carried(signed.id, capability, private.now()))
          from (select distinct capability from public.ended_periods where org_id = signed.id) rolled
        ) end,
        'renewal', case when has_meter then (
          select jsonb_build_object('at', private.epoch_ms(period_end), 'endsTrial', status = 'trialing')
          from public.subscriptions where org_id = signed.id
        ) end
      ) order by id), '[]')
      from signed join changed using (signature)
    )
  )
$$;
