// One org with ten times as much as another: events in a project, packs, and bytes in an event.
import { randomUUID } from "node:crypto";
import { get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { formatNumber } from "@/lib/catalog";
import { currentSnapshot, refreshOrg } from "@/lib/entitlements/snapshot-cache";
import { record } from "@/lib/metering/ledger";
import type { TestStack } from "../support/test-stack";
import { bearer, call } from "./http";
import { latencies } from "./measure";
import { FLAT, megabytes, startMeasuredStack } from "./memory";
import { note, spread, target } from "./report";

const [EVENTS, NAMES, PACKS, EVENT_BYTES] = [100_000, 20, 100, 3_200];
const EXPORTED = 3_000;

async function compare<Size>(what: string, samples: number, [small, large]: Size[], work) {
  const times = await latencies({ small: () => work(small), large: () => work(large) }, samples);
  note(what, `${spread(times.small)}; at ten times, ${spread(times.large)}`);
  target(`${what}: p50 at ten times`, times.large.p50 / times.small.p50, { atMost: 1.5 });
}

/** `columns` gives the name, data and time of event number `n`. The table's triggers run, as they keep its counts. */
async function projectWith(stack: TestStack, events: number, columns: string) {
  const org = await stack.org("pro");
  await stack.settle();
  const { id } = (await stack.api("/api/v1/projects", { token: org.apiKey, body: { name: "Site" } })).body;
  await stack.sql(`insert into events (org_id, project_id, name, data, created_at)
    select '${org.orgId}', '${id}', ${columns} from generate_series(1, ${events}) n`);
  return { ...org, id, cookie: await stack.cookiesFor(org) };
}

async function projectPage(stack: TestStack) {
  const projects = [];
  for (const events of [EVENTS, EVENTS * 10]) {
    const age = `(1 - n / ${events}.0) * interval '28 days'`;
    const project = await projectWith(stack, events, `'name.' || n % ${NAMES}, '{}', now() - ${age}`);
    projects.push({ ...project, events });
  }
  await stack.sql("vacuum analyze");
  for (const { id, cookie, events } of projects) {
    const { body } = await stack.api(`/projects/${id}`, { headers: { cookie } });
    if (!body.includes(`>${formatNumber(events / NAMES)}<`)) throw new Error("The page miscounts its events");
  }
  const open = (path: string, cookie: string) => call(stack.state.appUrl + path, { cookie });
  note("events in a project", `${EVENTS} against ${EVENTS * 10}, with ${NAMES} names, over 28 days`);
  await compare("the project page", 40, projects, ({ id, cookie }) => open(`/projects/${id}`, cookie));
  await compare("the dashboard", 40, projects, ({ cookie }) => open("/dashboard", cookie));
}

/** An org that has used up its allowance, and has `count` live packs and as many spent ones. */
async function orgWithPacks(stack: TestStack, count: number) {
  const { orgId } = await stack.org("free");
  const periodStart = (await currentSnapshot(orgId)).periods.api_calls.start;
  await stack.sql(`insert into packs (org_id, capability, amount, spent, expires_at, reason, actor)
    select '${orgId}', 'api_calls', 1000000, spent, now() + (n + 1) * interval '1 day', 'Benchmark', 'bench'
    from generate_series(1, ${count}) n, unnest(array[0, 1000000]) spent`);
  const entry = (amount: number) => ({
    call: { id: randomUUID(), capability: "api_calls", amount, at: Date.now() },
    periodStart,
    status: "used" as const,
  });
  await record(orgId, [entry(1_000)]);
  return { orgId, entry, drained: 0 };
}

/** It times the write to Postgres alone. A drain's two requests to Redis would only bring the ratio nearer to 1. */
async function drains(stack: TestStack) {
  const orgs = [await orgWithPacks(stack, PACKS), await orgWithPacks(stack, PACKS * 10)];
  await stack.sql("analyze packs");
  await stack.settle();
  const drain = (calls: number) => (org) => {
    org.drained += calls;
    return record(org.orgId, Array(calls).fill(1).map(org.entry));
  };
  note("live packs", `${PACKS} against ${PACKS * 10}`);
  await compare("a drain of one call", 200, orgs, drain(1));
  await compare("a drain of 100 calls", 20, orgs, drain(100));
  await compare("a refresh", 100, orgs, ({ orgId }) => refreshOrg(orgId));
  for (const { orgId, drained } of orgs) {
    const [{ spent }] = await stack.sql(
      "select spent::integer from packs where org_id = $1 and remaining > 0 order by expires_at limit 1",
      [orgId],
    );
    if (spent !== drained) throw new Error(`The first pack paid for ${spent} of ${drained} calls`);
  }
}

/** The app's highest memory while a slow reader downloads an export. The reader stops ten times, for a sample. */
async function peakDuringExport(stack: TestStack, { id, apiKey, bytes }) {
  const url = `${stack.state.appUrl.replace("localhost", "127.0.0.1")}/api/v1/projects/${id}/export`;
  const reply = await new Promise<AsyncIterable<Buffer>>((resolve, reject) =>
    get(url, { headers: bearer(apiKey) }, resolve).on("error", reject),
  );
  const samples = [];
  let read = 0;
  for await (const chunk of reply) {
    read += chunk.length;
    if (samples.length >= 10 || read < (samples.length * bytes * EXPORTED) / 10) continue;
    await sleep(300);
    samples.push(await megabytes(stack));
  }
  if (read < bytes * EXPORTED) throw new Error(`The export ended after ${read} bytes`);
  return Math.max(...samples);
}

async function exportMemory(stack: TestStack) {
  const peaks = [];
  for (const bytes of [EVENT_BYTES, EVENT_BYTES * 10]) {
    const project = await projectWith(stack, EXPORTED, `'e', to_jsonb(repeat('x', ${bytes - 2})), now()`);
    peaks.push(await peakDuringExport(stack, { ...project, bytes }));
  }
  const [small, large] = peaks.map(Math.round);
  note("bytes in an event", `${EVENT_BYTES} against ${EVENT_BYTES * 10}, the most that is allowed`);
  note(`an export of ${EXPORTED} events, read slowly`, `${small} MB; at ten times, ${large} MB`);
  target("the export's memory at ten times", peaks[1] / peaks[0], { atMost: FLAT });
}

export async function sizes() {
  const stack = await startMeasuredStack();
  try {
    for (const part of [drains, projectPage, exportMemory]) await part(stack);
  } finally {
    await stack.stop();
  }
}
