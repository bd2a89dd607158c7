// The Data API cuts a list at 1,000 rows and says nothing. So each query is paged, has a limit, or is listed here.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseAst } from "vitest/node";
import { isOurs, productFiles } from "../support/source";

/** Why a query with no limit returns few rows. Each is a table or function, and the columns that it filters by. */
const FEW: Record<string, string[]> = {
  "At most one row": [
    "billing_customers by org_id",
    "flags by key",
    "invitations by expires_at, token_hash",
    "members by org_id, role, user_id",
    "notification_reads by org_id, user_id",
    "offers by key, billing_interval",
    "operators by user_id",
    "orgs by personal_user_id",
    "pack_payments by stripe_checkout_id",
    "packs by org_id, stripe_payment_id",
    "sign_ups by user_id",
    "stale_seats by org_id",
    "subscriptions by org_id",
    "top_ups by org_id, ended_at",
    "usage_ledger by org_id, id",
    "claim_alert_mail",
    "claim_move_item",
    "next_overage_batch",
  ],
  "The function has a limit of its own": [
    "claim_mails",
    "excess_rows",
    "search_customers",
    "search_refusals",
    "top_up_orgs",
    "usage_breakdown",
  ],
  "A row for each of a page's ids, or a few": [
    "accounts_at",
    "addresses_of",
    "billing_customers by stripe_customer_id",
    "lifetime_plans by org_id",
    "packs by org_id, stripe_payment_id, withdrawn",
  ],
  "A few rows for each plan, price, capability, variant or state": [
    "experiment_results",
    "extras_at",
    "move_progress",
    "offers",
    "offers by plan_version_id",
    "org_excess",
    "org_excess_at",
    "overage_caps by org_id",
    "overage_periods by org_id, capability, period_end",
    "stripe_prices by plan_version_id",
    "stripe_prices by plan_version_id, billing_interval",
  ],
  "A row for each of 30 days": ["event_days by org_id, project_id", "usage_days by org_id, capability, day"],
  "Postgres allows 25 live keys, 1,000 budgets, and 1,000 orgs for a person": [
    "my_memberships",
    "api_keys by org_id, revoked_at",
    "budgets by org_id",
  ],
  "Only the first row is used": [
    "grants by org_id, source, revoked_at",
    "grants by org_id, source, revoked_at, ends_at",
  ],
  "A queue, whose next run takes what is left": [
    "claim_review_mails",
    "outdated_contacts by org_id",
    "unsettled_overage by org_id, billed",
  ],
};

const LIMITS = ["limit", "range", "single", "maybeSingle"];
const PAGERS = ["readPage", "allRows", "pages"];
const FILTERS = ["eq", "in", "is", "gt", "gte", "match"];

const types = readFileSync("lib/clients/database.types.ts", "utf8");
/** The SQL functions that return rows. An array of scalars is one value, and is not cut. */
const returnsRows = (name: string) =>
  new RegExp(`\\n {6}${name}: \\{(?:(?!Returns:)[^])*Returns: \\{[^}]*\\}\\[\\]`).test(types);

function nodesOf(node, parent = undefined) {
  if (Array.isArray(node)) return node.flatMap((each) => nodesOf(each, parent));
  if (!node || typeof node !== "object") return [];
  const children = Object.values(node);
  return [Object.assign(node, { parent }), ...nodesOf(children, node)];
}

const columnsOf = ([first]) => first.properties?.map(({ key }) => key.name) ?? [first.value];

/** Each way in which the query at `node` is finished, as the calls made on it. It follows variables and functions. */
function endings(node, nodes, calls = []) {
  const { parent } = node;
  if (parent.type === "MemberExpression" && parent.object === node && parent.parent.callee === parent)
    return endings(parent.parent, nodes, [...calls, [parent.property.name, parent.parent.arguments]]);
  if (parent.callee === node || /^(Conditional|ArrowFunction|Parenthesized)/.test(parent.type))
    return endings(parent, nodes, calls);
  if (parent.type === "ReturnStatement") return endings(parent.parent, nodes, calls);
  if (parent.type !== "VariableDeclarator") return [[...calls, [parent.callee?.name]]];
  const { start, end } = parent.parent.parent;
  const uses = nodes.filter(
    (each) =>
      each.name === parent.id.name &&
      each.start > start &&
      each.end < end &&
      !/^TS/.test(each.parent.type) &&
      ![parent.id, each.parent.property, each.parent.key].includes(each),
  );
  return uses.length > 0 ? uses.flatMap((use) => endings(use, nodes, calls)) : [calls];
}

/** A file's queries that have no limit, each as "table by column, column". */
function unlimitedIn({ file, text }) {
  const nodes = nodesOf(parseAst(text, { lang: file.endsWith("x") ? "tsx" : "ts" }));
  return nodes.flatMap((node) => {
    const [method, name] = [node.callee?.property?.name, node.arguments?.[0]?.value];
    if (typeof name !== "string" || !(method === "from" || (method === "rpc" && returnsRows(name))))
      return [];
    return endings(node, nodes).flatMap((calls) => {
      const made = calls.map(([called]) => called);
      if (method === "from" && (!made.includes("select") || made.includes("upsert"))) return [];
      if (made.some((called) => LIMITS.includes(called) || PAGERS.includes(called))) return [];
      if (calls.some(([called, given]) => ["eq", "in"].includes(called) && given[0].value === "id"))
        return [];
      const columns = calls.flatMap(([called, given]) => (FILTERS.includes(called) ? columnsOf(given) : []));
      return columns.length > 0 ? `${name} by ${columns.join(", ")}` : name;
    });
  });
}

test("each of Tollgate's queries is paged, has a limit, or is known to return few rows", () => {
  const files = productFiles().filter(({ file, text }) => isOurs(file) && /\.(from|rpc)\(/.test(text));
  const known = Object.values(FEW).flat();
  const unknown = files.flatMap((source) =>
    unlimitedIn(source).flatMap((query) => (known.includes(query) ? [] : `${source.file}: ${query}`)),
  );
  expect(unknown, "Use readPage, allRows or pages (docs/reference/paging.md), or add it to FEW").toEqual([]);
});

test.each([
  [`rows(db().from("packs").select().eq("org_id", id).order("id"))`, ["packs by org_id"]],
  [`rows(db().rpc("team", { org }))`, ["team"]],
  [
    `const all = () => db.from("packs").select(); rows(all().limit(5)); rows(all().match({ actor }))`,
    ["packs by actor"],
  ],
  [`const all = db.from("packs").select(); readPage(after ? all.gt("id", after) : all, page)`, []],
  [`rows(db().from("packs").select().eq("id", id))`, []],
])("the check reads %s", (text, unlimited) => {
  expect(unlimitedIn({ file: "x.ts", text: ` ${text} ` })).toEqual(unlimited);
});
