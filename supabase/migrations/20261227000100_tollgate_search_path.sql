-- Every function sets its search_path, as Supabase's advisor asks. Your own functions are left as they are.
--
-- Postgres does not inline an SQL function that has a SET clause, and plans it again in each statement. So:
--   * Write a function that is called often in PL/pgSQL, which keeps its plans.
--   * Give one that returns a few rows a `rows` estimate. The default is 1,000, and a join of two such can cost
--     enough on paper to be JIT-compiled in every call.
--   * In a filter over many rows, write (select private.now()), which is evaluated once.

-- Immutable, so that Postgres works it out once, when it plans private.now(). Replacing the function discards that
-- plan.
alter function private.clock_offset() immutable set search_path = '';

create or replace function private.now() returns timestamptz
language plpgsql stable parallel safe set search_path = '' as $$
begin
  return coalesce(nullif(current_setting('tollgate.now', true), '')::timestamptz, now()) + private.clock_offset();
end $$;

create or replace function private.epoch_ms(at_time timestamptz) returns bigint
language plpgsql stable set search_path = '' as $$
begin
  return floor(extract(epoch from at_time) * 1000)::bigint;
end $$;

create or replace function private.grants_at(org uuid, at_time timestamptz) returns setof public.grants
language plpgsql stable set search_path = '' rows 5 as $$
begin
  return query select * from public.grants
  where org_id = org and starts_at <= at_time and at_time < least(ends_at, revoked_at, 'infinity');
end $$;

create or replace function private.experiments_at(at_time timestamptz) returns setof public.experiments
language plpgsql stable set search_path = '' rows 2 as $$
begin
  return query select * from public.experiments where started_at <= at_time and at_time < coalesce(ended_at, 'infinity');
end $$;

create or replace function private.place_of(org uuid, name text) returns double precision
language plpgsql immutable set search_path = '' as $$
begin
  return ('x' || left(md5(name || ':' || org), 8))::bit(32)::bigint / 4294967296.0;
end $$;

create or replace function private.live_packs(org uuid, meter text, at_time timestamptz) returns setof public.packs
language plpgsql stable set search_path = '' rows 5 as $$
begin
  return query select * from public.packs
  where org_id = org and capability = meter and remaining > 0 and at_time < coalesce(expires_at, 'infinity');
end $$;

create or replace function private.billing_grants(org uuid) returns setof public.grants
language plpgsql stable set search_path = '' rows 5 as $$
begin
  return query select * from public.grants
  where org_id = org and source in ('plan', 'trial', 'addon')
    and revoked_at is null and coalesce(ends_at, 'infinity') > private.now();
end $$;

-- Functions that only read ---------------------------------------------------------------------------

alter function private.access_delays(timestamptz) set search_path = '';
alter function private.billable_units(bigint) set search_path = '';
alter function private.billing_differences(uuid, jsonb) set search_path = '';
alter function private.candidates(uuid, timestamptz, text, jsonb) set search_path = '' rows 20;
alter function private.catalog_at(timestamptz) set search_path = '';
alter function private.conversions(timestamptz) set search_path = '';
alter function private.fingerprint(text) set search_path = '';
alter function private.holdings(uuid, timestamptz) set search_path = '';
alter function private.is_paying(uuid) set search_path = '';
alter function private.is_still_needed(public.org_events, timestamptz) set search_path = '';
alter function private.limits_since(uuid, text, timestamptz) set search_path = '' rows 10;
alter function private.mailbox_of(text) set search_path = '';
alter function private.meter_state(uuid) set search_path = '';
alter function private.metered_items(uuid) set search_path = '' rows 2;
alter function private.overage_at(uuid, text, timestamptz) set search_path = '';
alter function private.overage_charge(public.overage_terms, numeric) set search_path = '';
alter function private.rank_of(jsonb, jsonb) set search_path = '';
alter function private.ranked_rows(uuid, text) set search_path = '';
alter function private.read_only_after(text) set search_path = '';
alter function private.resolve(uuid, timestamptz, text, jsonb) set search_path = '' rows 20;
alter function private.room_beyond(uuid, text, timestamptz) set search_path = '';
alter function private.unbilled_seats(public.subscriptions) set search_path = '';
alter function private.utc_day(timestamptz) set search_path = '';
alter function private.variant_of(uuid, public.experiments) set search_path = '';
alter function private.without_pruned(uuid, jsonb) set search_path = '';
alter function public.accounts_at(text[]) set search_path = '';
alter function public.addresses_of(uuid[]) set search_path = '';
alter function public.billed_orgs(integer, uuid) set search_path = '';
alter function public.compare_billing(jsonb) set search_path = '';
alter function public.compare_pack_payments(jsonb) set search_path = '';
alter function public.due_overage(bigint, integer) set search_path = '';
alter function public.excess_rows(uuid, text) set search_path = '';
alter function public.experiment_results(bigint) set search_path = '';
alter function public.explain(uuid, text, timestamptz) set search_path = '';
alter function public.extras_at(uuid, timestamptz) set search_path = '';
alter function public.figures(timestamptz) set search_path = '';
alter function public.has_password(uuid) set search_path = '';
alter function public.impact_page(jsonb, integer, uuid) set search_path = '';
alter function public.ledger_totals(uuid[]) set search_path = '';
alter function public.move_progress(bigint) set search_path = '';
alter function public.org_excess_at(uuid, timestamptz) set search_path = '';
alter function public.org_snapshot(uuid, timestamptz) set search_path = '';
alter function public.orgs_with_keys(integer) set search_path = '';
alter function public.overage_rows(uuid, bigint, bigint, integer) set search_path = '';
alter function public.overage_statements(uuid, integer) set search_path = '';
alter function public.overage_tally(bigint) set search_path = '';
alter function public.read_only_ids(uuid, text) set search_path = '';
alter function public.search_customers(text, bigint, integer, uuid) set search_path = '';
alter function public.search_refusals(text, bigint, integer, uuid) set search_path = '';
alter function public.team(uuid) set search_path = '';
alter function public.team_size(uuid) set search_path = '';

-- Functions that write -------------------------------------------------------------------------------

-- A trigger inherits the search_path of the function that fires it. So these keep the Data API's path, and a trigger of
-- yours on `orgs` can name `boards` without its schema. None of them is `security definer`.
alter function private.act_as(text, text) set search_path = public, extensions;
alter function private.act_on_team(uuid, uuid, public.member_role, text) set search_path = public, extensions;
alter function private.add_to_count(uuid, text, bigint) set search_path = public, extensions;
alter function private.allocate(public.usage_totals, public.usage_ledger[]) set search_path = public, extensions;
alter function private.catch_up() set search_path = public, extensions;
alter function private.check_count(uuid, text, bigint, bigint) set search_path = public, extensions;
alter function private.emit(uuid, text, jsonb, text) set search_path = public, extensions;
alter function private.flag_clusters() set search_path = public, extensions;
alter function private.flag_spikes() set search_path = public, extensions;
alter function private.follow_anchor(uuid, timestamptz, timestamptz) set search_path = public, extensions;
alter function private.follow_overage(uuid) set search_path = public, extensions;
alter function private.forget_origins() set search_path = public, extensions;
alter function private.freeze_excess(regclass, text, text, text) set search_path = public, extensions;
alter function private.freeze_with(regclass, text, text) set search_path = public, extensions;
alter function private.fund(uuid, uuid, text, bigint, timestamptz) set search_path = public, extensions;
alter function private.limit_rows(regclass, text, text) set search_path = public, extensions;
alter function private.lock_org(uuid) set search_path = public, extensions;
alter function private.note_threshold(uuid, text, text, numeric, numeric, boolean, timestamptz, numeric) set search_path = public, extensions;
alter function private.note_thresholds(uuid, text, numeric, numeric, boolean, timestamptz, numeric) set search_path = public, extensions;
alter function private.on_write(regclass, text, text, text) set search_path = public, extensions;
alter function private.record_call(uuid, jsonb) set search_path = public, extensions;
alter function private.refuse_change() set search_path = public, extensions;
alter function private.refuse_read_only(uuid, text, text[], text) set search_path = public, extensions;
alter function private.review_excess(uuid, jsonb) set search_path = public, extensions;
alter function private.review_org(uuid) set search_path = public, extensions;
alter function private.review_subscription(uuid) set search_path = public, extensions;
alter function private.role_of(uuid, uuid) set search_path = public, extensions;
alter function private.unfund(uuid, uuid) set search_path = public, extensions;
alter function private.write_off(bigint, bigint) set search_path = public, extensions;
alter function public.accept_invitation(text, uuid, text) set search_path = public, extensions;
alter function public.acknowledge_alerts(bigint[], text, text) set search_path = public, extensions;
alter function public.add_grant(uuid, public.grant_source, jsonb, text, text, text, timestamptz, timestamptz) set search_path = public, extensions;
alter function public.adopt_customer(text, text, uuid[], jsonb, text, text) set search_path = public, extensions;
alter function public.adopt_price(text, text, text, integer, text, text) set search_path = public, extensions;
alter function public.apply_billing(uuid, text, bigint, jsonb, text, text) set search_path = public, extensions;
alter function public.apply_pack_payments(uuid, bigint, jsonb, text, text) set search_path = public, extensions;
alter function public.claim_alert_mail(integer) set search_path = public, extensions;
alter function public.claim_mails(integer) set search_path = public, extensions;
alter function public.claim_move_item() set search_path = public, extensions;
alter function public.claim_review_mails(text) set search_path = public, extensions;
alter function public.close_overage_period(bigint, bigint, text) set search_path = public, extensions;
alter function public.create_api_key(uuid, text, text, text, text, text) set search_path = public, extensions;
alter function public.create_org(text, text, uuid, text) set search_path = public, extensions;
alter function public.delete_account(uuid, text) set search_path = public, extensions;
alter function public.delete_flag(text, text, text) set search_path = public, extensions;
alter function public.delete_org(uuid, uuid, text) set search_path = public, extensions;
alter function public.dismiss_abuse_flag(bigint, text, text) set search_path = public, extensions;
alter function public.end_experiment(bigint, text, text) set search_path = public, extensions;
alter function public.end_lapsed_grants(uuid, text, bigint, text[], text, text) set search_path = public, extensions;
alter function public.end_unbacked_grants(uuid, text, text) set search_path = public, extensions;
alter function public.finish_move_item(bigint, uuid, integer, public.move_state, text, text, text, jsonb) set search_path = public, extensions;
alter function public.flag_abuse() set search_path = public, extensions;
alter function public.grant_pack(uuid, text, bigint, text, text, text, timestamptz, uuid) set search_path = public, extensions;
alter function public.hand_over(uuid, uuid, uuid, text) set search_path = public, extensions;
alter function public.invite(uuid, text, public.member_role, text, uuid, text) set search_path = public, extensions;
alter function public.link_customer(uuid, text, text, text) set search_path = public, extensions;
alter function public.next_overage_batch(bigint) set search_path = public, extensions;
alter function public.note_refresh(uuid, text, text, text) set search_path = public, extensions;
alter function public.note_sign_up(uuid, text, text) set search_path = public, extensions;
alter function public.open_reconciliation() set search_path = public, extensions;
alter function public.pick_active(uuid, text, text[], text, text) set search_path = public, extensions;
alter function public.prune_events(timestamptz, integer, text) set search_path = public, extensions;
alter function public.prune_ledger(timestamptz, integer, text) set search_path = public, extensions;
alter function public.prune_logs(timestamptz, integer) set search_path = public, extensions;
alter function public.publish_catalog(text, jsonb, text, text, bigint) set search_path = public, extensions;
alter function public.queue_alert_mails(text) set search_path = public, extensions;
alter function public.raise_alert(text, text, text, uuid) set search_path = public, extensions;
alter function public.record_checks(jsonb, jsonb, jsonb, jsonb) set search_path = public, extensions;
alter function public.record_usage(uuid, jsonb, text) set search_path = public, extensions;
alter function public.record_usage_of_many(jsonb) set search_path = public, extensions;
alter function public.remove_member(uuid, uuid, uuid, text) set search_path = public, extensions;
alter function public.require_active_member(uuid, uuid) set search_path = public, extensions;
alter function public.require_owner(uuid, uuid) set search_path = public, extensions;
alter function public.retry_move(bigint, text, text) set search_path = public, extensions;
alter function public.review_due_orgs(integer) set search_path = public, extensions;
alter function public.revoke_api_key(uuid, uuid, text, text) set search_path = public, extensions;
alter function public.revoke_grant(uuid, bigint, text, text) set search_path = public, extensions;
alter function public.save_flag(jsonb, boolean, text, text) set search_path = public, extensions;
alter function public.save_reconciliation_step(bigint, integer, jsonb, jsonb, jsonb, text) set search_path = public, extensions;
alter function public.set_operator(text, boolean, text, text) set search_path = public, extensions;
alter function public.set_overage_cap(uuid, text, text, text, integer) set search_path = public, extensions;
alter function public.set_role(uuid, uuid, public.member_role, uuid, text) set search_path = public, extensions;
alter function public.set_suspended(uuid, boolean, text, text, text) set search_path = public, extensions;
alter function public.settle_hold(uuid, uuid, bigint) set search_path = public, extensions;
alter function public.start_experiment(jsonb, text, text) set search_path = public, extensions;
alter function public.start_move(bigint, bigint, public.move_timing, text, text) set search_path = public, extensions;
alter function public.start_plan_change(uuid) set search_path = public, extensions;
alter function public.update_org(uuid, text, text, text, text) set search_path = public, extensions;
alter function public.withdraw_invitation(uuid, uuid, uuid, text) set search_path = public, extensions;

-- Indexes that the advisor asks for ------------------------------------------------------------------

-- Without them, deleting an org reads the whole of both tables.
create index on public.exposures (org_id);
create index on public.overage_periods (terms_id);
