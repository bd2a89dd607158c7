import { z } from "zod";
import { env } from "@/lib/env";
import { operatorAddresses } from "@/lib/operator/role";
import { type Finding, fault, fetchDirect, findingsOrOk, sameAddress, unknown, warning } from "./finding";

const PROVIDERS = "Authentication > Sign In / Providers";
const TEMPLATES =
  "Supabase does not show its mail templates: run `npm run mail:templates`, and see that it has all four in supabase/templates, Magic link included.";

const settings = z.object({
  external: z.object({ email: z.boolean(), anonymous_users: z.boolean().optional() }),
  disable_signup: z.boolean(),
  mailer_autoconfirm: z.boolean(),
});

const auth = (path: string) =>
  fetchDirect(`${env().SUPABASE_URL}/auth/v1/${path}`, {
    headers: { apikey: env().SUPABASE_PUBLISHABLE_KEY },
  });

/** Supabase's API does not show the Site URL, but an invalid confirmation link redirects to it. */
async function checkSiteUrl() {
  const location = (await auth("verify?type=signup&token=doctor")).headers.get("location");
  const site = location?.replace(/[?#].*/, "");
  const fix = `Set the Site URL to ${env().APP_URL} under Authentication > URL Configuration.`;
  if (!site) return unknown("Supabase did not show its Site URL.", fix);
  return !sameAddress(site, env().APP_URL) && fault(`Links in Supabase's mail lead to ${site}.`, fix);
}

export async function checkAuth(): Promise<Finding[]> {
  const reply = await auth("settings");
  if (reply.status === 401)
    return [fault("Supabase refuses SUPABASE_PUBLISHABLE_KEY.", "Copy it from Project Settings > API Keys.")];
  if (!reply.ok) return [unknown(`Supabase Auth answered ${reply.status}.`)];
  const { external, disable_signup, mailer_autoconfirm } = settings.parse(await reply.json());

  return findingsOrOk(`Sign-up is open, addresses are confirmed, and the Site URL is APP_URL. ${TEMPLATES}`, [
    !external.email && fault("Signing in with an email address is off.", `Turn on Email under ${PROVIDERS}.`),
    mailer_autoconfirm &&
      fault(
        "Addresses are not confirmed, so anyone can sign up as someone whom you invited.",
        `Turn on Confirm email under ${PROVIDERS}.`,
      ),
    disable_signup && warning("Nobody can sign up.", `Allow new users to sign up under ${PROVIDERS}.`),
    external.anonymous_users &&
      warning(
        "Anonymous sign-ins are on, and the app has no use for them.",
        `Turn them off under ${PROVIDERS}.`,
      ),
    await checkSiteUrl(),
  ]);
}

export async function checkOperators(): Promise<Finding[]> {
  const isWatched = env().OPERATOR_EMAIL || (await operatorAddresses()).length > 0;
  return findingsOrOk("Someone gets the alerts.", [
    !isWatched &&
      warning(
        "There is no operator, so nobody gets alerts.",
        "Sign up, then run `npm run operator -- grant <email>`.",
      ),
  ]);
}
