import { cache } from "react";
import { z } from "zod";
import { db, rows } from "@/lib/clients/supabase";

// While a member's page renders, the shell, `getEntitlements`, `catalogFor`, `excessOf` and `readOnlyIds` share one
// request to Postgres. In a route, an action or a job, each makes its own.

const reply = z.object({
  catalogVersion: z.number().nullable(),
  isOperator: z.boolean(),
  counts: z.record(z.string(), z.number()),
  excess: z.array(
    z.object({
      capability: z.string(),
      used: z.number(),
      ceiling: z.number(),
      read_only_at: z.string().nullable(),
      read_only: z.boolean(),
      /** Null if the count has more than 1,000 rows. */
      read_only_ids: z.array(z.string()).nullable(),
    }),
  ),
  /** When the last plan that the org has paid for ends. */
  paidUntil: z.string().nullable(),
  /** The events of the member's newest 50 unread notifications. */
  unread: z.array(z.object({ name: z.string(), data: z.unknown() })),
});

type PageState = z.infer<typeof reply>;
type Viewer = { org: { id: string }; user: { id: string } };

/** One object for each render. Outside a render it is a new one each time, so nothing is shared. */
const thisPage = cache((): { viewer?: Viewer; state?: Promise<PageState> } => ({}));

/** Call it only once the member's session and membership have been checked: the request bypasses row-level security. */
export function setPageViewer(viewer: Viewer) {
  thisPage().viewer = viewer;
}

const load = async ({ org, user }: Viewer) =>
  reply.parse(await rows(db().rpc("page_state", { org: org.id, member: user.id })));

/**
 * The state of the page that is rendering, if that page is this org's. Without an org it starts no request, and
 * gives only a state that was already asked for.
 */
export function sharedPageState(orgId?: string): Promise<PageState> | undefined {
  const page = thisPage();
  if (orgId === undefined) return page.state;
  if (page.viewer?.org.id !== orgId) return undefined;
  page.state ??= load(page.viewer);
  return page.state;
}

/** For the shell, whose member is what `requireMember()` returned. Throws as `rows` does. */
export const pageState = (member: Viewer) => sharedPageState(member.org.id) ?? load(member);
