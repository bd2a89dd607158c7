import { ArrowRight } from "lucide-react";
import { intervalOf } from "@/components/pricing/interval-switch";
import { PublicPlans } from "@/components/pricing/public-plans";
import { extensions } from "@/components/shell/extensions";
import { ButtonLink } from "@/components/ui/button";
import { brand } from "@/lib/brand";
import { recentCatalog } from "@/lib/entitlements";

export default async function LandingPage({ searchParams }: PageProps<"/">) {
  const interval = intervalOf((await searchParams).interval);
  return (
    <>
      <header className="mx-auto max-w-3xl text-center">
        <h1 className="text-balance font-semibold text-4xl tracking-tight sm:text-6xl">{brand.tagline}</h1>
        <p className="mx-auto mt-5 max-w-xl text-balance text-lg text-subtle">{brand.description}</p>
        <div className="mt-8 flex flex-wrap justify-center gap-3">
          <ButtonLink href="/sign-up" size="lg">
            Create an account <ArrowRight />
          </ButtonLink>
          <ButtonLink href="/pricing" size="lg" variant="outline">
            Compare plans
          </ButtonLink>
        </div>
      </header>
      {extensions.map(({ key, Showcase }) => Showcase && <Showcase key={key} />)}
      <section className="space-y-6">
        <h2 className="text-center font-semibold text-3xl tracking-tight">Pay as you grow</h2>
        <PublicPlans catalog={await recentCatalog()} interval={interval} path="/" />
      </section>
    </>
  );
}
