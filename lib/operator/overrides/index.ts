import type { QueryData } from "@supabase/supabase-js";
import { currentName, findCapability, formatValue, valueSchema } from "@/lib/catalog";
import { type Page, readPage } from "@/lib/clients/paging";
import { db } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements";
import { actorNames } from "../customers/actors";

export const SOON_DAYS = 14;

export const REVIEW_LISTS = {
  soon: `Ending within ${SOON_DAYS} days`,
  never: "With no end",
  later: "Ending later",
};

export type ReviewList = keyof typeof REVIEW_LISTS;
export type ShownGrant = Awaited<ReturnType<typeof grantsOf>>["items"][number];

const grants = () => db().from("grants").select("*, orgs(name), plan_versions(key, name, number)");

type Grant = QueryData<ReturnType<typeof grants>>[number];

async function describeGrants({ items, more }: Page<Grant>) {
  const [catalog, nameOf] = await Promise.all([
    currentCatalog(),
    actorNames(items.map(({ actor }) => actor)),
  ]);

  function whatOf({ capability: key, value, plan_versions: terms, quantity }: Grant) {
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
export async function grantsOf(orgId: string, page = 1) {
  return describeGrants(await readPage(grants().eq("org_id", orgId).order("id", { ascending: false }), page));
}

/** The overrides and promotions that are in force or still to come, soonest to end first, then oldest first. */
export async function overridesToReview(list: ReviewList, page = 1) {
  const now = new Date().toISOString();
  const soon = new Date(Date.now() + SOON_DAYS * 86_400_000).toISOString();
  const live = grants().not("capability", "is", null).is("revoked_at", null).order("ends_at").order("id");
  if (list === "never") return describeGrants(await readPage(live.is("ends_at", null), page));
  const ending = list === "soon" ? live.gt("ends_at", now).lte("ends_at", soon) : live.gt("ends_at", soon);
  return describeGrants(await readPage(ending, page));
}
