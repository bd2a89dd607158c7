import { type Catalog, findPlan, type KeyedPlan } from "@/lib/catalog";
import { readCheckouts } from "../sessions";
import { lifetimePlanIn } from "./payments";

/** The statuses of a bank debit that can still arrive. The second is a bank account that is being verified. */
const ON_ITS_WAY = ["processing", "requires_action"];

/**
 * The lifetime plans that a customer has bought by a bank debit that has not arrived. A subscription that one of them
 * covers would end within days of being paid for.
 */
export async function awaitedLifetimePlans(customer: string, catalog: Catalog): Promise<KeyedPlan[]> {
  if (!Object.values(catalog.plans).some(({ price }) => price?.once)) return [];
  return (await readCheckouts(customer)).flatMap((session) => {
    const { payment_intent: intent } = session;
    const isAwaited = typeof intent === "object" && ON_ITS_WAY.includes(intent?.status ?? "");
    return (isAwaited && findPlan(catalog, lifetimePlanIn(session) ?? "")) || [];
  });
}
