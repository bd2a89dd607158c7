import type { TestStack } from "../support/test-stack";

/** A little more than a page. */
export const ROWS = 53;

/** Gives an org `ROWS` more of everything that it can list. Each kind is made in one instant, so its times all tie. */
export function fillLists(stack: TestStack, { orgId }) {
  const each = `from generate_series(1, ${ROWS}) n, (select '${orgId}'::uuid as org) given`;
  return stack.sql(`set local session_replication_role = replica;
    insert into api_keys (org_id, name, hash, hint, revoked_at) select org, 'Key ' || n || '.', gen_random_uuid(), 'abcd', now() ${each};
    insert into auth.users (id, email, email_confirmed_at) select md5(org || '' || n)::uuid, 'member' || n || '@example.com', now() ${each};
    insert into members (org_id, user_id, role) select org, md5(org || '' || n)::uuid, 'member' ${each};
    insert into budgets (org_id, capability, scope, subject_id, units, reason, actor)
    select org, 'api_calls', 'member', md5(org || '' || n)::uuid, 500, 'A test', 'tests' ${each};
    insert into invitations (org_id, email, role, token_hash, expires_at)
    select org, 'guest' || n || '@example.com', 'member', gen_random_uuid(), now() + interval '1 day' ${each};
    insert into packs (org_id, capability, amount, reason, actor) select org, 'api_calls', 7000 + n, 'Pack ' || n || '.', 'tests' ${each};
    insert into org_events (org_id, name, data, sent_at)
    select org, 'tollgate/limit.approaching', jsonb_build_object('orgId', org, 'capability', 'api_calls', 'used', 900 + n, 'limit', 1000, 'soft', false), now() ${each};
    with terms as (
      insert into overage_terms (org_id, capability, price, per, cap, anchor, starts_at, ends_at)
      values ('${orgId}', 'api_calls', 200, 1000, 5000, '2020-01-01', '2020-01-01', '2025-01-01') returning id
    )
    insert into overage_periods (org_id, capability, period_start, period_end, units, closed_units, billed, terms_id)
    select org, 'api_calls', starts, starts + interval '1 month', 1000, 1000, 200, terms.id
    ${each}, terms, lateral (select '2020-01-01'::timestamptz + n * interval '1 month') month (starts)`);
}
