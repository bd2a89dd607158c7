import type { By } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { refuseIfSuspended } from "@/lib/entitlements/grants";
import { env } from "@/lib/env";
import { ProblemError } from "@/lib/http/problem";
import { createSession, sessionParams } from "../checkout-session";
import { ensureCustomer } from "../customer";
import { syncOrg } from "../sync";
import { purchaseMetadata } from "./payments";

type Purchase = { org: { id: string }; user: { email?: string }; pack: string; by: By };

/** Returns the URL of a Checkout page for a pack. Throws a `ProblemError` if it is not for sale or the org is suspended. */
export async function startPackCheckout({ org, user, pack: key, by }: Purchase): Promise<string> {
  const catalog = await currentCatalog();
  const { packs, currency, tax } = catalog;
  const pack = Object.hasOwn(packs, key) ? packs[key] : undefined;
  if (!pack) throw new ProblemError("invalid_request", "That pack is not for sale.", { field: "pack" });
  await refuseIfSuspended(org.id);
  // The org's customer may have been deleted in Stripe, with the webhook still to come.
  await syncOrg(org.id, by);

  const { name, price } = pack;
  const product_data = { name, tax_code: tax?.code };
  const price_data = { currency, unit_amount: price, tax_behavior: tax?.behavior, product_data };
  const { url } = await createSession(
    sessionParams(catalog, {
      mode: "payment",
      customer: await ensureCustomer(org.id, { email: user.email, by }),
      client_reference_id: org.id,
      line_items: [{ quantity: 1, price_data }],
      metadata: purchaseMetadata(org.id, pack),
      payment_intent_data: { description: name },
      success_url: `${env().APP_URL}/billing/return?org=${org.id}&checkout={CHECKOUT_SESSION_ID}`,
      cancel_url: `${env().APP_URL}/billing?org=${org.id}`,
    }),
    { orgId: org.id, kind: "pack" },
  );
  if (!url) throw new Error("Stripe gave a Checkout session with no page");
  return url;
}
