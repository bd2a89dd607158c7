import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { ButtonLink } from "@/components/ui/button";
import { enabledProviders, PROVIDER_NAMES } from "@/lib/auth/sign-in-providers";
import { withNext } from "@/lib/http/next-path";
import { continueWith } from "./actions";

/** One for each provider that is turned on in Supabase, and one for a mailed link. Each signs in and signs up alike. */
export async function ProviderButtons({ next }: { next: string }) {
  const providers = await enabledProviders();
  return (
    <div className="grid grid-cols-1 gap-3">
      {providers.map((provider) => (
        <Form key={provider} action={continueWith} values={{ provider, next }}>
          <Submit variant="outline">Continue with {PROVIDER_NAMES[provider]}</Submit>
        </Form>
      ))}
      <ButtonLink href={withNext("/sign-in/link", next)} variant="outline">
        Continue with an email link
      </ButtonLink>
      <p className="mt-3 flex items-center gap-3 text-subtle text-xs before:flex-1 before:border-border before:border-t after:flex-1 after:border-border after:border-t">
        or
      </p>
    </div>
  );
}
