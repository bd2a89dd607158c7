import { headers } from "next/headers";
import { PackOffers, packsOnShow } from "@/components/packs/pack-offers";
import { CodeNotice } from "@/components/pricing/code-notice";
import { intervalOf } from "@/components/pricing/interval-switch";
import { PlanComparison } from "@/components/pricing/plan-comparison";
import { PublicPlans } from "@/components/pricing/public-plans";
import { Card, CardHeader } from "@/components/ui/card";
import { networkOf } from "@/lib/auth/throttle";
import { checkCode } from "@/lib/billing/promotion-codes";
import { recentCatalog } from "@/lib/entitlements";
import { clientAddress } from "@/lib/http/client-address";

export const metadata = { title: "Pricing" };

export default async function PricingPage({ searchParams }: PageProps<"/pricing">) {
  const query = await searchParams;
  const interval = intervalOf(query.interval);
  const catalog = await recentCatalog();
  const checked = await checkCode(query.code, catalog, {
    askedBy: networkOf(clientAddress(await headers())),
  });
  return (
    <>
      <header className="mb-8 space-y-3 text-center">
        <h1 className="font-semibold text-4xl tracking-tight sm:text-5xl">Pricing</h1>
        <p className="text-balance text-lg text-subtle">
          Start without a card. Upgrade when you need more, and cancel whenever you like.
        </p>
      </header>
      <section className="space-y-8">
        <h2 className="sr-only">Plans</h2>
        <CodeNotice {...checked} />
        <PublicPlans catalog={catalog} interval={interval} path="/pricing" code={checked.code} />
      </section>
      {packsOnShow(catalog).length > 0 && (
        <Card aria-label="Packs">
          <CardHeader title="Need more now and then?">
            Buy a pack on any plan. It is spent after your allowance, and lasts through resets and plan
            changes.
          </CardHeader>
          <PackOffers catalog={catalog} />
        </Card>
      )}
      <section className="space-y-5">
        <h2 className="font-semibold text-2xl tracking-tight">Compare plans</h2>
        <PlanComparison catalog={catalog} />
        <p className="text-sm text-subtle">
          At a limit, new requests are refused and nothing is deleted. Past a soft limit they go through, with
          a warning.
        </p>
      </section>
    </>
  );
}
