import { currentName, findCapability, formatValue, valueSchema } from "@/lib/catalog";
import { db, rows } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements";
import { actorNames } from "../customers/actors";
import { pageOf, pageRange } from "../page-range";

export const SOON_DAYS = 14;

export const REVIEW_LISTS = {
  soon: `Ending within ${SOON_DAYS} days`,
  never: "With no end",
  later: "Ending later",
};

export type ReviewList = keyof typeof REVIEW_LISTS;
export type ShownGrant = Awaited<ReturnType<typeof grantsOf>>["items"][number];

const grants = () => db().from("grants").select("*, orgs(name), plan_versions(key, name, number)");

async function describeGrants(page: number, query: ReturnType<typeof grants>) {
  const { items, more } = pageOf(await rows(query.range(...pageRange(page))));
  const [catalog, nameOf] = await Promise.all([
    currentCatalog(),
    actorNames(items.map(({ actor }) => actor)),
  ]);

  function whatOf({ capability: key, value, plan_versions: terms, quantity }: (typeof items)[number]) {
    if (terms)
      return `${quantity > 1 ? `${quantity} × ` : ""}${currentName(catalog, terms)}, version ${terms.number}`;
    if (!key) return "No access";
    // The catalog may have dropped or changed the capability since.
    const capability = findCapability(catalog, key);
    const fitting = capability && valueSchema(capability).safeParse(value).data;
    return capability && fitting !== undefined
      ? `${capability.name}: ${formatValue(capability, fitting)}`
      : `${key}: ${JSON.stringify(value)}`;
  }

  return {
    more,
    items: items.map((grant) => ({
      ...grant,
      what: whatOf(grant),
      who: nameOf(grant.actor),
      state: stateOf(grant),
    })),
  };
}

function stateOf(grant: { starts_at: string; ends_at: string | null; revoked_at: string | null }) {
  if (grant.revoked_at) return "revoked";
  if (grant.ends_at && Date.parse(grant.ends_at) <= Date.now()) return "ended";
  return Date.parse(grant.starts_at) > Date.now() ? "scheduled" : "active";
}

/** Every grant that an org has had, newest first. */
export function grantsOf(orgId: string, page = 1) {
  return describeGrants(page, grants().eq("org_id", orgId).order("id", { ascending: false }));
}

/** The overrides and promotions that are in force or still to come, soonest to end first, then oldest first. */
export function overridesToReview(list: ReviewList, page = 1) {
  const now = new Date().toISOString();
  const soon = new Date(Date.now() + SOON_DAYS * 86_400_000).toISOString();
  const live = grants().not("capability", "is", null).is("revoked_at", null).order("ends_at").order("id");
  if (list === "never") return describeGrants(page, live.is("ends_at", null));
  return describeGrants(
    page,
    list === "soon" ? live.gt("ends_at", now).lte("ends_at", soon) : live.gt("ends_at", soon),
  );
}
