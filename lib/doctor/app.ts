import { createHmac } from "node:crypto";
import { stripe } from "@/lib/clients/stripe";
import { env } from "@/lib/env";
import { type Finding, fault, fetchDirect, ok, reasonOf, unknown } from "./finding";
import { jobsUrl } from "./jobs";
import { webhookUrl } from "./stripe";

const REDEPLOY = "Give the deployment the same variables as this shell, and deploy again.";

export async function checkApp(): Promise<Finding[]> {
  const url = `${env().APP_URL}/api/health`;
  const reply = await fetchDirect(url).catch(reasonOf);
  if (typeof reply === "string")
    return [fault(`${url} does not answer (${reply}).`, "Deploy the app, or correct APP_URL.")];
  const { status } = Object(await reply.json().catch(() => undefined));
  if (status === "ok") return [ok(`${url} says ok.`)];
  if (status === "degraded" || status === "down")
    return [fault(`${url} says ${status}: the app cannot reach Postgres, Redis or both.`, REDEPLOY)];
  return [
    fault(
      `${url} answers ${reply.status}, and not as this app does.`,
      "APP_URL must reach the app with no redirect and no password, because Stripe follows neither.",
    ),
  ];
}

function signedCallFindings(reply: Response, refusal: number, variable: string): Finding[] {
  if (reply.ok) return [ok(`The app takes a call signed with ${variable}.`)];
  if (reply.status === refusal) return [fault(`The app refuses a call signed with ${variable}.`, REDEPLOY)];
  return [unknown(`${reply.url} answered ${reply.status}.`)];
}

/** Sends the app a webhook signed with STRIPE_WEBHOOK_SECRET. Its event type is one that the app ignores. */
export async function checkWebhookSecret() {
  const payload = JSON.stringify({ id: "evt_doctor", type: "doctor.ping", created: 0, data: { object: {} } });
  const signature = stripe().webhooks.generateTestHeaderString({
    payload,
    secret: env().STRIPE_WEBHOOK_SECRET,
  });
  const headers = { "content-type": "application/json", "stripe-signature": signature };
  return signedCallFindings(
    await fetchDirect(webhookUrl(), { method: "POST", headers, body: payload }),
    400,
    "STRIPE_WEBHOOK_SECRET",
  );
}

/** Sends the app a GET signed with INNGEST_SIGNING_KEY. That runs no job: Inngest's SDK only describes itself. */
export async function checkSigningKey() {
  const time = String(Math.floor(Date.now() / 1000));
  const key = String(env().INNGEST_SIGNING_KEY).replace(/^signkey-\w+-/, "");
  const headers = {
    "x-inngest-signature": `t=${time}&s=${createHmac("sha256", key).update(time).digest("hex")}`,
  };
  return signedCallFindings(await fetchDirect(jobsUrl(), { headers }), 401, "INNGEST_SIGNING_KEY");
}
