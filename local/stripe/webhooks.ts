import Stripe from "stripe";
import { DAY, HOUR } from "./billing/periods";
import type { Delivery } from "./objects";
import { type Account, currentSecond } from "./store/account";
import type { Agenda } from "./store/agenda";

/** `down` loses webhooks, `hang` holds them back, and `drop-reply` misses one answer and so sends it again. */
export type WebhookMode = "ok" | "down" | "hang" | "drop-reply";

/** Seconds before each retry: a little under three days in all, as in live mode. */
const RETRY_DELAYS = [10, 60, 600, HOUR, 12 * HOUR, 2 * DAY];
const CONCURRENCY = 4;
const TIMEOUT_MS = 30_000;
const LOG_LENGTH = 200;
/** With `newestOnly`, how long a webhook waits for a newer one, unless `idle` is called first. */
const GATHER_MS = 1_000;

/**
 * `newestOnly` is a fault that saves tests time: of the webhooks that are waiting for one customer, all but the
 * newest are lost. The app reads the whole customer at each, so the last one does the work of all.
 */
export type WebhookOptions = { webhookUrl: string; webhookSecret: string; newestOnly?: boolean };

export function createWebhooks(account: Account, agenda: Agenda, options: WebhookOptions) {
  const { webhookUrl: url, webhookSecret: secret, newestOnly } = options;
  const queue: string[] = [];
  const sending = new Map<Promise<void>, AbortController>();
  let mode: WebhookMode = "ok";
  let closed = false;

  function enqueue(id: string): void {
    queue.push(id);
    if (newestOnly && mode === "ok") setTimeout(() => queue.includes(id) && pump(), GATHER_MS).unref();
    else pump();
  }

  function customerOf(id: string): string | undefined {
    const object = Object(account.events.peek(id)?.data.object);
    return object.object === "customer" ? object.id : object.customer;
  }

  function isSuperseded(id: string): boolean {
    const customer = customerOf(id);
    return Boolean(newestOnly && customer && queue.some((later) => customerOf(later) === customer));
  }

  function lose(id: string): void {
    account.transact(() => Object.assign(account.deliveries.get(id), { status: "lost" }));
  }

  function pump(): void {
    // A lost webhook takes no slot, so that none is left in the queue when the outage ends.
    while (!closed && mode !== "hang" && (mode === "down" || sending.size < CONCURRENCY)) {
      const id = queue.shift();
      if (id === undefined) return;
      if (mode === "ok" && isSuperseded(id)) {
        lose(id);
        continue;
      }
      const abort = new AbortController();
      const attempt: Promise<void> = deliver(id, abort)
        .catch((error) => console.error("The Stripe stand-in could not record a delivery:", error))
        .finally(() => {
          sending.delete(attempt);
          pump();
        });
      sending.set(attempt, abort);
    }
  }

  async function deliver(id: string, abort: AbortController): Promise<void> {
    const fault = mode;
    if (mode === "drop-reply") mode = "ok";
    const event = account.events.peek(id);
    const lost = fault === "down" || !event;
    const accepted = await (!lost && post(JSON.stringify(event, null, 2), abort));
    if (closed) return;
    account.transact(() => {
      const delivery = account.deliveries.find(id);
      if (!delivery) return;
      const delay = RETRY_DELAYS[delivery.attempts++];
      if (lost) delivery.status = "lost";
      else if (accepted && fault !== "drop-reply") delivery.status = "delivered";
      else delivery.status = delay === undefined ? "failed" : "retrying";
      delivery.retryAt = delivery.status === "retrying" ? currentSecond() + (delay ?? 0) : null;
    });
  }

  async function post(payload: string, abort: AbortController): Promise<boolean> {
    const signature = Stripe.webhooks.generateTestHeaderString({
      payload,
      secret,
      timestamp: currentSecond(),
    });
    const timeout = setTimeout(() => abort.abort(), TIMEOUT_MS);
    try {
      const response = await fetch(url, {
        method: "POST",
        headers: { "content-type": "application/json; charset=utf-8", "stripe-signature": signature },
        body: payload,
        redirect: "manual", // Stripe counts a redirect as a failure.
        signal: abort.signal,
      });
      await response.arrayBuffer();
      return response.ok;
    } catch {
      return false;
    } finally {
      clearTimeout(timeout);
    }
  }

  async function idle(): Promise<void> {
    pump();
    while (sending.size > 0) await Promise.all(sending.keys());
  }

  account.watch(account.deliveries, ({ id, status, retryAt }) => {
    if (status === "pending") enqueue(id);
    agenda.set(id, [retryAt], () => enqueue(id));
  });

  return {
    setMode(next: WebhookMode): void {
      pump();
      mode = next;
      pump();
    },
    /** Loses the webhooks that are waiting for a customer. */
    discard(customer: string): void {
      for (const id of queue.splice(0)) {
        if (customerOf(id) === customer) lose(id);
        else queue.push(id);
      }
    },
    /** Sends what awaits a retry now, as the Dashboard's Resend button does. */
    resend(): void {
      const waiting = account.deliveries.all().filter(({ status }) => status === "retrying");
      account.transact(() => {
        for (const { id } of waiting) {
          Object.assign(account.deliveries.get(id), { status: "pending", retryAt: null });
        }
      });
    },
    /** The latest webhooks, newest first. */
    log(): { id: string; type: string; createdAt: string; status: Delivery["status"] }[] {
      return account.deliveries
        .all()
        .slice(0, LOG_LENGTH)
        .map(({ id, type, created, status }) => ({
          id,
          type,
          createdAt: new Date(created * 1000).toISOString(),
          status,
        }));
    },
    /** Resolves when nothing is being sent. Webhooks that are held back or await a retry do not count. */
    idle,
    /** What was not yet answered is sent again after the next start. */
    async close(): Promise<void> {
      closed = true;
      for (const abort of sending.values()) abort.abort();
      await idle();
    },
  };
}
