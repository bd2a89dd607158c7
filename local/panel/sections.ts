import { html } from "hono/html";
import { isFree, isSubscribable, sortedPlans } from "@/lib/catalog";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { demoAccounts, demoOperator } from "../demo";
import { CAN_BE_SLOW, type Faults, faultSchema } from "../faults";
import { cronsOf } from "../inngest/jobs";
import { LINK, type Mail } from "../mail";
import type { Services } from "../services";
import { button, code, note, row, section, status, table, time, wraps } from "./markup";

const SHOWN = 25;
const SHOWN_ORGS = 200;
const DAY = 86_400;
const JUMPS = { "1 hour": 3_600, "1 day": DAY, "1 week": 7 * DAY, "31 days": 31 * DAY, "1 year": 366 * DAY };

const latest = <T>(items: T[] = []) => items.slice(-SHOWN).reverse();

export function accountsSection(services: Services) {
  const rows = demoAccounts(services).map(({ plan, email, password, apiKey }) => [
    plan,
    ...[email, password, apiKey].map(code),
  ]);
  const operator = demoOperator(services);
  if (operator) {
    const link = html`<a href="${services.env.APP_URL}/admin">the operator console</a>`;
    rows.push([link, code(operator.email), code(operator.password), ""]);
  }
  const empty = "None. They are made only while Supabase and Stripe are both local.";
  return section(
    "Demo accounts",
    "full",
    table(["Plan or role", "Email", "Password", "API key"], rows, empty),
  );
}

function message({ id, subject, to, receivedAt, text, html: markup }: Mail, index: number) {
  const linked = text.split(LINK).map((part, at) => (at % 2 ? html`<a href="${part}">${part}</a>` : part));
  return html`<details id="mail-${id}" ${index === 0 && "open"}>
    <summary><b>${subject}</b> <span class="note">to ${to}, ${time(receivedAt)}</span></summary>
    ${markup && html`<p><a href="/mail/${id}" target="_blank">View as HTML</a></p>`}
    <pre>${linked}</pre>
  </details>`;
}

export function mailSection({ mail }: Services) {
  const messages = latest(mail.messages()).map(message);
  const empty = note("Sign up in the app, and the confirmation arrives here.");
  return section("Mail", "full", messages.length ? html`<div class="scroll">${messages}</div>` : empty);
}

export async function orgsSection({ database }: Services) {
  const catalog = await currentCatalog();
  const meters = Object.keys(catalog.capabilities).filter(
    (key) => catalog.capabilities[key]?.kind === "meter",
  );
  const plans = sortedPlans(catalog).filter((plan) => isFree(plan) || isSubscribable(plan));
  const newest = "select id, name from public.orgs order by created_at desc limit $1";
  const rows = ((await database?.sql(newest, [SHOWN_ORGS])) ?? []).map(({ id, name }) => [
    wraps(name),
    meters.map((capability) => button(`Use up ${capability}`, "/use-quota", { orgId: id, capability })),
    code(id),
  ]);
  return section(
    "Orgs",
    "full",
    table(["Name", "Quota", "Id"], rows, "No orgs in the local database."),
    row("New org on", ...plans.map(({ key, name }) => button(name, "/orgs", { plan: key }))),
  );
}

export function clockSection() {
  const jumps = Object.entries(JUMPS).map(([label, by]) => button(label, "/clock", { advanceSeconds: by }));
  return section(
    "Clock",
    "half",
    html`<p class="clock">${time(Date.now())} UTC</p>`,
    note("The app, the database, Stripe and the jobs all follow it. It only moves forward."),
    row("Advance by", ...jumps),
  );
}

export function faultsSection(faults: Faults) {
  const { service: services, mode: modes } = faultSchema.shape;
  const rows = services.options.map((service) => [
    service,
    modes.options
      .filter((mode) => mode !== "wipe" || service === "redis")
      .filter((mode) => mode !== "slow" || CAN_BE_SLOW.includes(service))
      .map((mode) => button(mode, "/faults", { service, mode }, faults.of(service) === mode)),
  ]);
  return section("Faults", "half", table(["Service", "Mode"], rows));
}

export function jobsSection({ runner }: Services) {
  const rows = (runner?.jobs() ?? []).map((job) => [
    job.id,
    button("Run now", `/jobs/${encodeURIComponent(job.id)}`),
    wraps(code([...cronsOf(job), ...job.triggers.flatMap(({ event }) => event ?? [])].join(", "))),
  ]);
  return section(
    "Jobs",
    "full",
    table(["Job", "Start", "Trigger"], rows, "No jobs are registered with the local runner."),
    row(button("Settle", "/settle"), "Finishes webhooks and jobs, and drains usage."),
  );
}

export function runsSection({ runner }: Services) {
  const rows = latest(runner?.runs()).map((run) => [
    time(run.startedAt),
    run.job,
    status(run.status),
    code(JSON.stringify(Object(run.error).message ?? run.output ?? undefined)?.slice(0, 200)),
  ]);
  return section("Job runs", "half", table(["Started", "Job", "Status", "Result"], rows));
}

export function webhooksSection({ stripe }: Services) {
  const webhooks = (stripe?.webhooks.log() ?? []).slice(0, SHOWN);
  const rows = webhooks.map((each) => [time(each.createdAt), each.type, status(each.status)]);
  return section("Stripe webhooks", "half", table(["Created", "Type", "Status"], rows));
}

export function paymentsSection({ stripe }: Services) {
  const rows = (stripe?.payments() ?? [])
    .slice(0, SHOWN)
    .map((payment) => [
      time(payment.created * 1000),
      payment.description ?? "",
      status(payment.status),
      html`<a href="${payment.url}">Refund, dispute or settle</a>`,
    ]);
  const empty = "Buy a plan or a pack in the app, and its payment shows here.";
  return section(
    "Payments",
    "full",
    table(["Created", "For", "Status", "Try"], rows, empty),
    stripe
      ? row(html`<a href="${stripe.settingsUrl}">Change how the Stripe stand-in behaves</a>`)
      : note("Stripe is not local."),
  );
}
