import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { idOf } from "../access";
import type { Paced, Wait } from "../pace";
import { paymentsOf } from "../packs/payments";
import { COMPLETED_SESSIONS, type DisputesOf, readCheckouts, readDisputes } from "../sessions";
import { WEBHOOK_WAIT_MS } from "./confirm";
import { compareLifetime } from "./lifetime";
import { comparePackPayments } from "./pack-payments";
import type { Progress, Step } from "./progress";

/** Only the newest disputes are read. A purchase with an older one becomes a suspect, and its customer is reread. */
const MAX_DISPUTES = { limit: 2_000 };

/** Makes the step function that checks a page of completed checkouts against the packs and lifetime plans that they bought. */
export function packScanner(paced: Paced, wait: Wait) {
  let disputes: Stripe.Dispute[] | undefined;
  async function disputesOf(charge: string) {
    disputes ??= await paced(1, () => stripe().disputes.list({ limit: 100 }).autoPagingToArray(MAX_DISPUTES));
    return disputes.filter((dispute) => idOf(dispute.charge) === charge);
  }

  return async function scanPacks({ cursor }: Progress): Promise<Step> {
    const { data, has_more } = await paced(1, () =>
      stripe().checkout.sessions.list({ ...COMPLETED_SESSIONS, starting_after: cursor }),
    );
    const suspects = await differing(data, disputesOf, paced);
    if (suspects.length > 0) await wait(WEBHOOK_WAIT_MS);

    const reread: Stripe.Checkout.Session[] = [];
    for (const customer of new Set(suspects.flatMap((suspect) => suspect.customer ?? [])))
      reread.push(...(await paced(1, () => readCheckouts(customer))));
    const onThisPage = reread.filter(({ id }) => data.some((each) => each.id === id));
    return {
      ...(has_more ? { phase: "packs", cursor: data.at(-1)?.id } : { phase: "confirm" }),
      findings: await differing(onThisPage, readDisputes, paced),
    };
  };
}

const differing = async (sessions: Stripe.Checkout.Session[], disputesOf: DisputesOf, paced: Paced) => [
  ...(await comparePackPayments(await paymentsOf(sessions, disputesOf))),
  ...(await compareLifetime(sessions, disputesOf, paced)),
];
