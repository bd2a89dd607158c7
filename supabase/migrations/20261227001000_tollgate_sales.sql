-- Lifetime plans, revenue net of discounts, and why subscribers cancel.

-- Lifetime plans --------------------------------------------------------------------------------------

-- A lifetime plan's monthly_price is 0.
alter table public.plan_versions add column once_price integer;
alter table public.stripe_prices
  drop constraint stripe_prices_billing_interval_check,
  add check (billing_interval in ('month', 'year', 'once'));

-- Kept by purchase, because a lifetime plan outlasts its org's Stripe customer.
create table public.lifetime_purchases (
  stripe_checkout_id text primary key,
  org_id uuid not null references public.orgs on delete cascade,
  plan_version_id bigint not null references public.plan_versions,
  amount integer not null, -- What was paid, less tax and refunds.
  currency text not null,
  -- Null after a full refund or a lost dispute. A foreign key would give the Data API a second path from grants to orgs.
  grant_id bigint unique,
  ticket bigint not null, -- Of the last sync that wrote.
  created_at timestamptz not null default private.now()
);
create index on public.lifetime_purchases (org_id);
alter table public.lifetime_purchases enable row level security;
grant select, insert, update on public.lifetime_purchases to service_role;

-- Makes each purchase's grant match its payment, unless a sync with a later ticket already has. `purchases` is from
-- lib/billing/lifetime/payments.ts.
create function public.apply_lifetime_purchases(org uuid, sync_ticket bigint, purchases jsonb, actor text, cause text)
returns void language plpgsql set search_path = public, extensions as $$
declare
  paid record;
  bought public.lifetime_purchases;
  granted bigint;
begin
  perform private.act_as(actor, cause);
  perform from public.orgs where id = org for no key update;
  if not found then
    return;
  end if;
  perform private.catch_up();

  for paid in
    select given.*, plan_version_id
    from jsonb_to_recordset(purchases) given (checkout text, price text, amount integer, currency text, reversed boolean)
    join public.stripe_prices on id = price
  loop
    insert into public.lifetime_purchases as known (stripe_checkout_id, org_id, plan_version_id, amount, currency, ticket)
    values (paid.checkout, org, paid.plan_version_id, paid.amount, paid.currency, sync_ticket)
    on conflict (stripe_checkout_id) do update set ticket = sync_ticket, amount = paid.amount where known.ticket < sync_ticket
    returning * into bought;
    continue when not found;

    select id into granted from public.grants where id = bought.grant_id and revoked_at is null;
    if paid.reversed then
      update public.grants set revoked_at = private.now() where id = granted;
      granted := null;
    elsif granted is null then
      insert into public.grants (org_id, source, plan_version_id, reason, actor)
      values (org, 'plan', bought.plan_version_id, 'Stripe checkout ' || paid.checkout, apply_lifetime_purchases.actor)
      returning id into granted;
    end if;
    update public.lifetime_purchases set grant_id = granted where stripe_checkout_id = paid.checkout;
  end loop;
  perform private.review_org(org);
end $$;

-- The lifetime plans that orgs hold now.
create view public.lifetime_plans with (security_invoker = true) as
select bought.org_id, stripe_checkout_id, version.id as plan_version_id, version.key, version.name, version.once_price,
  today.entitlements, bought.created_at
from public.lifetime_purchases bought
join public.grants on grants.id = grant_id and revoked_at is null
join public.plan_versions version on version.id = bought.plan_version_id
join public.version_values today on today.id = version.id;
grant select on public.lifetime_plans to service_role;

-- The versions that orgs hold for life, for the console. They are not in priced_versions, so no move can name one.
create view public.lifetime_counts with (security_invoker = true) as
select version.id, key, number, name, currency, once_price, orgs
from public.plan_versions version
join (
  select plan_version_id, count(distinct org_id) as orgs from public.lifetime_purchases where grant_id is not null group by 1
) held on plan_version_id = version.id;
grant select on public.lifetime_counts to service_role;

-- The grants that follow an org's subscriptions, in force or still to come. A lifetime plan's is not among them.
create or replace function private.billing_grants(org uuid) returns setof public.grants
language plpgsql stable set search_path = '' as $$
begin
  return query
  select * from public.grants
  where org_id = org and source in ('plan', 'trial', 'addon')
    and revoked_at is null and coalesce(ends_at, 'infinity') > private.now()
    and not exists (select from public.lifetime_purchases where grant_id = grants.id);
end $$;

-- For a sync that cannot map a price. It still knows which subscriptions give access, and ends the grants of the rest.
create or replace function public.end_lapsed_grants(org uuid, customer text, sync_ticket bigint, giving_access text[], actor text, cause text)
returns integer language plpgsql set search_path = public, extensions as $$
declare
  ended integer;
begin
  perform private.act_as(actor, cause);
  perform from public.orgs where id = org for no key update;
  perform private.catch_up();
  update public.billing_customers set ticket = sync_ticket
  where org_id = org and stripe_customer_id = customer and ticket < sync_ticket;
  if not found then
    return 0;
  end if;

  update public.grants set revoked_at = private.now()
  where id in (select id from private.billing_grants(org) where stripe_subscription_id <> all (giving_access));
  get diagnostics ended = row_count;
  delete from public.subscriptions where org_id = org and stripe_subscription_id <> all (giving_access);
  perform private.review_org(org);
  return ended;
end $$;

-- The dearest plan that an org holds. A subscription comes before a lifetime plan: one that gives no more is ended.
create or replace function private.plan_at(org uuid, at_time timestamptz) returns public.plan_versions
language plpgsql stable set search_path = '' as $$
declare
  dearest public.plan_versions;
begin
  select * into dearest from public.plan_versions where id = any (
    array(select plan_version_id from private.grants_at(org, at_time) where source in ('plan', 'trial'))
    || (select base_plan_version_id from public.catalog_versions where id = (select private.catalog_at(at_time)))
  )
  order by monthly_price desc, once_price desc nulls last, id desc limit 1;
  return dearest;
end $$;

-- Publishes a catalog with its terms and their Stripe prices. Publishing the same one again adds nothing.
-- `based_on` is the version that the author started from: if another has come since, theirs would undo it unseen.
create or replace function public.publish_catalog(
  document_text text, terms jsonb, actor text, cause text, based_on bigint default null
) returns jsonb
language plpgsql set search_path = public, extensions as $$
declare
  term jsonb;
  version_id bigint;
  version_ids bigint[] := '{}';
  base_id bigint;
  latest public.catalog_versions;
begin
  perform private.act_as(actor, cause), pg_advisory_xact_lock(hashtext('tollgate.catalog'));

  select * into latest from public.catalog_versions order by id desc limit 1;
  if based_on <> coalesce(latest.id, 0) and latest.document::text is distinct from document_text then
    raise exception 'Version % has been published in the meantime. Start again from it.', latest.id using errcode = 'PT409';
  end if;

  for term in select jsonb_array_elements(terms) loop
    select id into version_id from public.plan_versions
    where key = term ->> 'key' and fingerprint = term ->> 'fingerprint';
    if not found then
      insert into public.plan_versions (
        kind, key, number, fingerprint, name, entitlements, currency, monthly_price, yearly_price, once_price, per_seat, overage
      ) values (
        term ->> 'kind',
        term ->> 'key',
        (select count(*) + 1 from public.plan_versions where key = term ->> 'key'),
        term ->> 'fingerprint',
        term ->> 'name',
        term -> 'entitlements',
        term ->> 'currency',
        coalesce((term #>> '{price,month}')::integer, 0),
        (term #>> '{price,year}')::integer,
        (term #>> '{price,once}')::integer,
        coalesce((term ->> 'perSeat')::boolean, false),
        coalesce(term -> 'overage', '{}')
      ) returning id into version_id;
    end if;

    insert into public.stripe_prices (id, plan_version_id, billing_interval)
    select value, version_id, key from jsonb_each_text(term -> 'stripePrices')
    on conflict (id) do update set confirmed_at = private.now();

    version_ids := version_ids || version_id;
    if term #> '{price,month}' is null then
      base_id := version_id;
    end if;
  end loop;

  -- A file that has caught up with the console is recorded, so that its next change does not count as undoing an edit.
  if latest.document::text = document_text and (actor like 'operator:%' or latest.actor not like 'operator:%') then
    return jsonb_build_object('version', latest.id, 'changed', false);
  end if;
  insert into public.catalog_versions (document, capabilities, plan_version_ids, base_plan_version_id, actor)
  values (document_text::json, document_text::jsonb -> 'capabilities', version_ids, base_id, actor)
  returning * into latest;
  return jsonb_build_object('version', latest.id, 'changed', true);
end $$;

-- An org converts when, after its exposure, it buys a lifetime plan or comes to pay for a dearer plan than it had then.
create or replace function public.experiment_results(experiment bigint)
returns table (variant text, exposures bigint, conversions bigint) language sql stable set jit = off set search_path = '' as $$
  select variant, count(*), count(*) filter (where exists (
    select from public.grants
    join public.plan_versions bought on bought.id = plan_version_id
    cross join lateral private.plan_at(grants.org_id, exposed_at) had
    where grants.org_id = exposures.org_id and source = 'plan'
      and starts_at > exposed_at and starts_at <= private.now() and starts_at < least(ends_at, revoked_at, 'infinity')
      -- A trial's paid grant is made when the trial starts, so one that outlasts the experiment still counts.
      and grants.created_at < coalesce(ended_at, 'infinity')
      -- Being moved to a dearer version of the same plan is not the org's choice.
      and bought.key <> had.key and (bought.monthly_price > had.monthly_price or bought.once_price is not null)
      -- A trial whose first charge fails has its plan for a while without paying.
      and not exists (
        select from public.org_events events
        where events.org_id = grants.org_id and events.name = 'tollgate/payment.failed'
          and events.created_at between starts_at and starts_at + interval '1 day'
      )
  ))
  from public.exposures join public.experiments on experiments.id = experiment_id
  where experiment_id = experiment group by variant
$$;

-- Revenue ---------------------------------------------------------------------------------------------

-- What is being paid for now, by version and interval. Trials pay nothing yet. `discount` is what comes off all of
-- these subscribers' prices in one interval.
create or replace view public.paid_terms with (security_invoker = true) as
select version.id as plan_version_id, version.kind, version.key, version.currency, billing_interval,
  version.monthly_price, version.yearly_price, count(*) as orgs,
  sum(case source when 'plan' then coalesce(seats, 1) else quantity end)::bigint as quantity,
  coalesce(sum(discounted.amount), 0)::bigint as discount
from public.grants
join public.subscriptions using (org_id, stripe_subscription_id)
join public.plan_versions version on version.id = grants.plan_version_id
cross join lateral (
  select sum((off ->> version.key)::bigint) as amount from jsonb_to_recordset(discounts) held (off jsonb, "endsAt" timestamptz)
  where coalesce("endsAt" > private.now(), true)
) discounted
where source in ('plan', 'addon') and status <> 'trialing'
  and starts_at <= private.now() and private.now() < least(ends_at, revoked_at, 'infinity')
group by version.id, billing_interval;

-- A row whose day or capability is null is the total.
create or replace function public.figures(since timestamptz) returns jsonb
language sql stable set jit = off set search_path = '' as $$
  select jsonb_build_object(
    'latency', (
      select coalesce(jsonb_agg(days), '[]') from (
        select day, min(up_to_ms) filter (where share >= 0.5) as p50, min(up_to_ms) filter (where share >= 0.99) as p99,
          sum(count) as count
        from (
          select *, sum(count) over (partition by day order by up_to_ms) / sum(count) over (partition by day) as share
          from (
            select day, up_to_ms, sum(count) as count from public.check_latencies, private.utc_day(hour) day
            where hour >= since group by grouping sets ((day, up_to_ms), (up_to_ms))
          ) buckets
        ) shares group by day
      ) days
    ),
    'access', (
      select coalesce(jsonb_agg(days), '[]') from (
        select day, percentile_disc(0.5) within group (order by seconds) as p50,
          percentile_disc(0.99) within group (order by seconds) as p99, count(*)
        from private.access_delays(since), private.utc_day(granted_at) day group by rollup (day) having count(*) > 0
      ) days
    ),
    'refusals', (
      select coalesce(jsonb_agg(shares order by part / whole desc, capability), '[]') from (
        select capability, sum(refused) as part, sum(allowed + refused) as whole from public.check_counts
        where hour >= since group by rollup (capability) having sum(allowed + refused) > 0
      ) shares
    ),
    'conversions', (
      select coalesce(jsonb_agg(shares order by whole desc, capability), '[]') from (
        select capability, count(distinct org_id) filter (where upgraded) as part, count(distinct org_id) as whole
        from private.conversions(since) group by rollup (capability) having count(*) > 0
      ) shares
    ),
    'revenue', (
      select coalesce(jsonb_agg(terms order by monthly desc, key), '[]') from (
        select key, currency, sum(orgs) as orgs,
          (select name from public.plan_versions where key = paid.key order by id desc limit 1),
          round(sum(case billing_interval
            when 'year' then (quantity * yearly_price - discount) / 12.0 else quantity * monthly_price - discount
          end)) as monthly
        from public.paid_terms paid group by key, currency
      ) terms
    ),
    'lifetime', (
      select coalesce(jsonb_agg(sales order by amount desc, key), '[]') from (
        select key, bought.currency, count(*) as orgs, max(name) as name, sum(amount) as amount
        from public.lifetime_purchases bought join public.plan_versions version on version.id = plan_version_id
        where grant_id is not null and bought.created_at >= since group by key, bought.currency
      ) sales
    ),
    'drift', (
      select coalesce(jsonb_agg(days), '[]') from (
        select day, count(*) from public.drifts, private.utc_day(created_at) day where created_at >= since group by day
      ) days
    )
  )
$$;

-- Cancellations ---------------------------------------------------------------------------------------

-- What owners answered when they cancelled, in the app or in Stripe's portal.
create table public.cancellations (
  stripe_subscription_id text primary key,
  org_id uuid not null references public.orgs on delete cascade,
  plan text not null,
  feedback text, -- One of Stripe's reasons, such as too_expensive.
  comment text,
  cancelled_at timestamptz not null
);
create index on public.cancellations (org_id);
create index on public.cancellations (cancelled_at);
alter table public.cancellations enable row level security;
grant select, insert, update on public.cancellations to service_role;
insert into private.erasable_columns values ('public.cancellations', '{comment}');
