import { z } from "zod";
import { currentName, findCapability } from "@/lib/catalog";
import { db, rows } from "@/lib/clients/supabase";
import { catalogFor, getEntitlements, type Member } from "@/lib/entitlements";
import { latestCatalog } from "@/lib/entitlements/catalog";
import { withHidden } from "@/lib/entitlements/hidden";
import { settings } from "@/lib/runtime/settings";
import { describeChange } from "./audit-wording";

const AUDIT_PAGE = 50;

const columns = z.record(z.string(), z.unknown()).nullable();

/** False if the `audit_log` capability is hidden and the org lacks it, so that there is nothing to show or to offer. */
export async function hasAuditLogPage(orgId: string) {
  const { capabilities } = await catalogFor(orgId);
  return !capabilities.audit_log?.hidden || (await getEntitlements(orgId)).capabilities.audit_log.allowed;
}

/**
 * A page of the org's audit log in words, newest first. Pass `older` as `before` to get the next page. It reads as
 * the member, so row-level security returns nothing to an org without the `audit_log` capability.
 */
export async function auditPage(
  member: Pick<Member, "db" | "org">,
  before = Number.MAX_SAFE_INTEGER,
  { namingOperators = false } = {},
) {
  // Also fetch the entry at `before`, because an entry's wording can depend on the one after it. Deleting an
  // invitation and then adding a member reads as "accepted their invitation".
  const query = member.db.from("audit_log").select().eq("org_id", member.org.id).lte("id", before);
  const fetched = await rows(query.order("id", { ascending: false }).limit(AUDIT_PAGE + 2));
  const found = fetched.filter(({ id }) => id < before);
  const changes = found.slice(0, AUDIT_PAGE).map((entry) => {
    const [was, now] = [columns.parse(entry.old_value), columns.parse(entry.new_value)];
    const actor = namingOperators ? entry.actor.replace(/^operator:/, "user:") : entry.actor;
    const next = fetched.findLast(({ id, cause }) => id > entry.id && cause === entry.cause);
    return {
      ...entry,
      actor,
      was,
      now,
      row: now ?? was ?? {},
      next: next && `${next.action} ${next.subject}`,
    };
  });

  const personal = Boolean(member.org.personal);
  // Only those that these entries mention are looked up.
  const people = changes.flatMap(({ actor, row }) => [
    actor.replace(/^user:/, ""),
    row.user_id,
    row.subject_id,
  ]);
  const keyIds = changes.flatMap(({ row }) =>
    row.scope === "key" && row.subject_id ? String(row.subject_id) : [],
  );
  const versionIds = changes.flatMap(({ row }) => (row.plan_version_id ? Number(row.plan_version_id) : []));
  const [catalog, addresses, keys, versions] = await Promise.all([
    latestCatalog().then((latest) => withHidden(latest, { personal })),
    rows(
      db().rpc("addresses_of", {
        people: [...new Set(people.flatMap((id) => z.guid().safeParse(id).data ?? []))],
      }),
    ),
    keyIds.length > 0
      ? rows(db().from("api_keys").select("id, name").eq("org_id", member.org.id).in("id", keyIds))
      : [],
    versionIds.length > 0
      ? rows(db().from("plan_versions").select("id, key, name").in("id", versionIds))
      : [],
  ]);
  const names = {
    catalog,
    timeZone: member.org.timeZone,
    personal,
    person: (id: unknown) => addresses.find(({ user_id }) => user_id === id)?.email ?? "a deleted account",
    apiKey(id: unknown) {
      const key = keys.find((each) => each.id === id);
      return key ? `the API key “${key.name}”` : "an API key";
    },
    version(id: unknown) {
      const version = versions.find((each) => each.id === id);
      return version ? currentName(catalog, version) : "a plan";
    },
  };
  const isShown = ({ subject, row }: (typeof changes)[number]) =>
    !findCapability(catalog, String(row.capability))?.hidden &&
    (settings().api || (subject !== "api_keys" && row.scope !== "key")) &&
    !(personal && ["members", "invitations"].includes(subject));

  return {
    // Operators see every entry. A customer sees none about what their pages leave out.
    entries: (namingOperators ? changes : changes.filter(isShown)).map((change) => ({
      id: change.id,
      at: change.created_at,
      cause: change.cause,
      ...describeChange(change, names),
    })),
    older: found.length > AUDIT_PAGE ? changes.at(-1)?.id : undefined,
  };
}
