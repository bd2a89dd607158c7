import { z } from "zod";
import { inngest } from "@/lib/clients/inngest";
import { env } from "@/lib/env";
import {
  type Finding,
  fault,
  fetchDirect,
  findingsOrOk,
  listNames,
  missingFrom,
  sameAddress,
  unknown,
  warning,
} from "./finding";

/** Each trigger is an event's name or a cron. */
export type Job = { id: string; triggers: string[] };

// Inngest's REST API leaves out what is false or empty.
const appReply = z.object({
  data: z.object({
    isArchived: z.boolean().optional(),
    latestSync: z.object({ url: z.string(), error: z.string() }).partial().nullish(),
  }),
});
const functionsReply = z.object({
  data: z
    .array(
      z.object({
        id: z.string(),
        isPaused: z.boolean().optional(),
        isArchived: z.boolean().optional(),
        triggers: z.array(z.object({ value: z.string() })).default([]),
      }),
    )
    .default([]),
  page: z.object({ hasMore: z.boolean(), cursor: z.string() }).partial().optional(),
});

export const jobsUrl = () => `${env().APP_URL}/api/inngest`;

const get = (path: string) =>
  fetchDirect(new URL(`/v2/apps/${inngest.id}${path}`, inngest.apiBaseUrl), {
    headers: { authorization: `Bearer ${env().INNGEST_SIGNING_KEY}` },
  });

async function registeredJobs(cursor = ""): Promise<z.infer<typeof functionsReply>["data"]> {
  const reply = await get(`/functions?${new URLSearchParams({ limit: "100", ...(cursor && { cursor }) })}`);
  if (!reply.ok) throw new Error(`Inngest answered ${reply.status}`);
  const { data, page } = functionsReply.parse(await reply.json());
  const rest = page?.hasMore && page.cursor ? await registeredJobs(page.cursor) : [];
  return [...data.filter(({ isArchived }) => !isArchived), ...rest];
}

export async function checkJobs(jobs: Job[]): Promise<Finding[]> {
  const sync = `Deploy this code, then sync ${jobsUrl()} under Apps in Inngest.`;
  const reply = await get("");
  if (reply.status === 401)
    return [
      fault("Inngest refuses INNGEST_SIGNING_KEY.", "Copy it from the environment's Signing Key page."),
    ];
  if (reply.status === 404) return [fault(`Inngest has no app "${inngest.id}", so no job runs.`, sync)];
  if (!reply.ok) return [unknown(`Inngest answered ${reply.status}.`)];
  const { isArchived, latestSync } = appReply.parse(await reply.json()).data;
  if (isArchived)
    return [fault("The app is archived in Inngest, so no job runs.", "Unarchive it under Apps.")];

  const registered = await registeredJobs();
  const describe = ({ id, triggers }: Job) => [id, ...[...triggers].sort()].join();
  const current = registered.map(({ id, triggers }) =>
    describe({ id, triggers: triggers.map(({ value }) => value) }),
  );
  const ids = (list: { id: string }[]) => list.map(({ id }) => id);
  const outdated = ids(jobs.filter((job) => !current.includes(describe(job))));
  const removed = missingFrom(ids(registered), ids(jobs)).filter((id) => !id.endsWith("-failure"));
  const paused = ids(registered.filter(({ isPaused }) => isPaused));
  const { url, error } = latestSync ?? {};

  return findingsOrOk(`All ${jobs.length} are registered with their triggers, at ${jobsUrl()}.`, [
    !!error && fault(`The last sync failed: ${error}`, sync),
    outdated.length > 0 && fault(`Not registered, or with other triggers: ${listNames(outdated)}.`, sync),
    removed.length > 0 && warning(`Registered, but not in this code: ${listNames(removed)}.`, sync),
    paused.length > 0 &&
      fault(`Paused: ${listNames(paused)}.`, "See why their last runs failed, then resume them."),
    url
      ? !sameAddress(url, jobsUrl()) &&
        warning(
          `Inngest calls ${url.replace(/\?.*/, "")}, which is not under APP_URL.`,
          `That is right if Vercel's integration synced it. If not, sync ${jobsUrl()}.`,
        )
      : unknown("Inngest does not say which address it calls."),
  ]);
}

/** Tests the key by sending an empty list of events, which starts no job. */
export async function checkEventKey(): Promise<Finding[]> {
  const url = new URL(`/e/${env().INNGEST_EVENT_KEY}`, inngest.eventBaseUrl);
  const { status } = await fetchDirect(url, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: "[]",
  });
  const isRefused = [401, 403, 404].includes(status);
  return findingsOrOk("Inngest does not refuse INNGEST_EVENT_KEY.", [
    isRefused &&
      fault("Inngest refuses INNGEST_EVENT_KEY.", "Copy it from the environment's Event Keys page."),
    !isRefused && status !== 200 && unknown(`Inngest answered ${status}.`),
  ]);
}
