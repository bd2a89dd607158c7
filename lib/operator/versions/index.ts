import { z } from "zod";
import { currentName, formatMoney, type Value } from "@/lib/catalog";
import { allRows, readPage } from "@/lib/clients/paging";
import { db, rows } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { ProblemError } from "@/lib/http/problem";

const version = z.object({
  id: z.number(),
  kind: z.string(),
  key: z.string(),
  number: z.number(),
  name: z.string(),
  entitlements: z.record(z.string(), z.custom<Value>()),
  currency: z.string(),
  monthly_price: z.number(),
  yearly_price: z.number().nullable(),
  per_seat: z.boolean(),
  overage: z.unknown(),
  on_sale: z.boolean(),
  target_id: z.number(),
});
const counted = version.extend({ orgs: z.number(), trials: z.number() });

export type Version = z.output<typeof version>;

/** The versions that are on sale or have subscribers, plans first. */
export async function listVersions(page: number) {
  const query = db().from("version_counts").select().order("kind", { ascending: false }).order("key");
  const { items, more } = await readPage(query.order("number", { ascending: false }), page);
  return { items: await withCurrentNames(counted.array().parse(items)), more };
}

/** The versions that somebody subscribes to, oldest first. */
export async function subscribedVersions() {
  const found = await allRows(db().from("version_counts").select().gt("orgs", 0).order("id"));
  return withCurrentNames(counted.array().parse(found));
}

/** Gives each version its plan's current name. The stored name is the one that it was first published under. */
export async function withCurrentNames<Named extends { key: string; name: string }>(versions: Named[]) {
  const catalog = await currentCatalog();
  return versions.map((each) => ({ ...each, name: currentName(catalog, each) }));
}

export async function findVersion(id: number): Promise<Version | undefined> {
  const found = await rows(db().from("priced_versions").select().eq("id", id));
  return (await withCurrentNames(version.array().parse(found)))[0];
}

export async function requireVersion(id: number): Promise<Version> {
  const found = await findVersion(id);
  if (!found) throw new ProblemError("not_found", "There is no such version.");
  return found;
}

export const priceOf = ({ monthly_price, yearly_price, currency }: Version) =>
  `${formatMoney(monthly_price, currency)} / month${yearly_price ? `, ${formatMoney(yearly_price, currency)} / year` : ""}`;

/** Why subscribers cannot be moved between these two versions, or undefined if they can. */
export function reasonCannotMove(from: Version, to: Version): string | undefined {
  if (from.id === to.id) return "These subscribers already have the current terms.";
  if (from.target_id !== to.id) return "The catalog has changed since this preview. Reload the page.";
  if (from.currency !== to.currency)
    return "The two versions have different currencies, and a subscription keeps its own.";
  if (from.per_seat !== to.per_seat)
    return "Only one of the two is priced per member. Each owner can choose that on the billing page.";
}
