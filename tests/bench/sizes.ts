// One org with ten times as much as another: events in a project, and bytes in an event.
import { get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { formatNumber } from "@/lib/catalog";
import type { TestStack } from "../support/test-stack";
import { bearer, call } from "./http";
import { latencies } from "./measure";
import { FLAT, megabytes, startMeasuredStack } from "./memory";
import { note, spread, target } from "./report";

const [EVENTS, NAMES, EVENT_BYTES] = [100_000, 20, 3_200];
const EXPORTED = 3_000;

export async function compare<Size>(what: string, samples: number, [small, large]: Size[], work) {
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
    for (const part of [projectPage, exportMemory]) await part(stack);
  } finally {
    await stack.stop();
  }
}
