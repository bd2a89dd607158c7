-- The usage that reconciliation expects in Redis's counters: each period's total plus its open holds, which a counter
-- includes and usage_totals does not.
create or replace function public.ledger_totals(org_ids uuid[]) returns jsonb
language sql stable set search_path = '' as $$
  select coalesce(jsonb_agg(jsonb_build_object(
    'orgId', org,
    'drainedTo', coalesce(marks.drained_ms || '-' || marks.drained_seq, '0-0'),
    'totals', (
      select coalesce(jsonb_object_agg(capability || ' ' || private.epoch_ms(period_start), used), '{}') from (
        select capability, period_start, sum(used) as used from (
          select capability, period_start, used, row_number() over (partition by capability order by updated_at desc) as recency
          from public.usage_totals where org_id = org
          union all
          select capability, period_start, amount, 1 from public.usage_ledger
          where org_id = org and held_until > private.now() and charged and settled_amount is null
        ) counted where recency <= 5 group by capability, period_start
      ) totals
    ),
    'lastHoldEndedAt', (
      select private.epoch_ms(max(held_until)) from public.usage_ledger where org_id = org and held_until <= private.now()
    )
  )), '[]')
  from unnest(org_ids) org left join public.usage_marks marks on marks.org_id = org
$$;
