import { Card, CardBody, CardHeader } from "@/components/ui/card";
import { PROVIDER_NAMES } from "@/lib/auth/sign-in-providers";
import { sessionClient } from "@/lib/clients/supabase-session";
import { Outage } from "@/lib/runtime/outage";

const NAMES = new Map(Object.entries(PROVIDER_NAMES));

export async function SignInMethods({ email, withPassword }: { email: string; withPassword: boolean }) {
  const { data, error } = await (await sessionClient()).auth.getUserIdentities();
  if (error) throw new Outage("Postgres", error);
  const linked = data.identities
    .filter(({ provider }) => provider !== "email")
    .map(({ identity_id, provider, identity_data }) => ({
      key: identity_id,
      name: NAMES.get(provider) ?? provider,
      address: String(identity_data?.email ?? ""),
    }));
  const methods = [
    { key: "email", name: withPassword ? "Email and password" : "Email link", address: email },
    ...linked,
  ];

  return (
    <Card>
      <CardHeader title="Sign-in methods">
        Signing in through another site adds it here, if it has verified the same address.
      </CardHeader>
      <CardBody>
        <ul aria-label="Sign-in methods" className="divide-y rounded-lg border text-sm">
          {methods.map(({ key, name, address }) => (
            <li key={key} className="flex flex-wrap justify-between gap-x-4 px-4 py-3">
              <span className="font-medium">{name}</span>
              <span className="wrap-anywhere text-subtle">{address}</span>
            </li>
          ))}
        </ul>
      </CardBody>
    </Card>
  );
}
