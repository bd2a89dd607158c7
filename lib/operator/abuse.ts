import { z } from "zod";
import { type By, db, rows } from "@/lib/clients/supabase";

export const FLAGS_PER_PAGE = 25;

const flag = z.object({
  id: z.number(),
  kind: z.enum(["spike", "mailbox", "network", "device"]),
  size: z.number(),
  spike: z.object({ capability: z.string(), day: z.string(), usual: z.number() }).nullable(),
  created_at: z.string(),
  dismissed_at: z.string().nullable(),
  emails: z.array(z.string()),
  orgs: z.array(z.object({ id: z.string(), name: z.string() })),
});

export type AbuseFlag = z.infer<typeof flag>;

/** Flags usage spikes and clusters of accounts, and deletes the sign-up origins that are past their retention. */
export async function findAbuse() {
  await rows(db().rpc("flag_abuse"));
}

/** Newest first. `older` is the `before` of the next page, if there is one. */
export async function abuseFlags({ dismissed = false, before = Number.MAX_SAFE_INTEGER } = {}) {
  const all = db().from("abuse_review").select().lt("id", before);
  const wanted = dismissed ? all.not("dismissed_at", "is", null) : all.is("dismissed_at", null);
  const found = await rows(wanted.order("id", { ascending: false }).limit(FLAGS_PER_PAGE + 1));
  const flags = z.array(flag).parse(found.slice(0, FLAGS_PER_PAGE));
  return { flags, older: found.length > FLAGS_PER_PAGE ? flags.at(-1)?.id : undefined };
}

export async function dismissFlag(id: number, by: By) {
  await rows(db().rpc("dismiss_abuse_flag", { flag: id, ...by }));
}
