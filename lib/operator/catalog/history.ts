import { type Catalog, diffCatalogs, parseCatalog } from "@/lib/catalog";
import type { Tables } from "@/lib/clients/database.types";
import { db, rows } from "@/lib/clients/supabase";
import { ProblemError } from "@/lib/http/problem";

const PAGE_SIZE = 10;

/** Exactly as it was published. currentCatalog() adds the capabilities that are deployed but not yet pushed. */
export type Published = { version: number; catalog: Catalog; actor: string; publishedAt: string };

type Stored = Pick<Tables<"catalog_versions">, "id" | "document" | "actor" | "published_at">;

const newestFirst = () =>
  db().from("catalog_versions").select("id, document, actor, published_at").order("id", { ascending: false });

function published({ id, document, actor, published_at }: Stored): Published {
  return { version: id, catalog: parseCatalog(document), actor, publishedAt: published_at };
}

export async function latestPublished(): Promise<Published | undefined> {
  return (await rows(newestFirst().limit(1))).map(published)[0];
}

export async function requirePublished(version?: number): Promise<Published> {
  const [found] = await rows(
    (version === undefined ? newestFirst() : newestFirst().eq("id", version)).limit(1),
  );
  if (found) return published(found);
  throw new ProblemError(
    "not_found",
    version ? `There is no version ${version}.` : "No pricing has been published yet.",
  );
}

/** The last version that came from a file. Whatever has changed since was changed in the console. */
export async function lastPushed(): Promise<Published | undefined> {
  return (await rows(newestFirst().not("actor", "like", "operator:%").limit(1))).map(published)[0];
}

/** A page of versions, newest first, each with what it changed. `older` is where the next page starts. */
export async function catalogHistory(from = Number.MAX_SAFE_INTEGER) {
  const found = (
    await rows(
      newestFirst()
        .lte("id", from)
        .limit(PAGE_SIZE + 1),
    )
  ).map(published);
  const versions = found.slice(0, PAGE_SIZE).map(async ({ catalog, ...version }, index) => ({
    ...version,
    who: await nameOf(version.actor),
    differences: found[index + 1] && diffCatalogs(found[index + 1]?.catalog, catalog),
  }));
  return { versions: await Promise.all(versions), older: found[PAGE_SIZE]?.version };
}

async function nameOf(actor: string) {
  const [kind, id] = actor.split(":");
  if (kind !== "operator" || !id) return "a push of the pricing file";
  return (await db().auth.admin.getUserById(id)).data.user?.email ?? actor;
}
