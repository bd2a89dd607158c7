import { readFileSync } from "node:fs";
import path from "node:path";
import { App, type EmailMessage, type IAppConfig } from "@supabase/lite";
import { createTransport } from "nodemailer";
import { parse } from "smol-toml";
import { PROVIDERS } from "@/lib/auth/sign-in-providers";
import type { Env } from "@/lib/env";
import type { Handler } from "../service-server";
import { ROOT, variable } from "../settings";
import { behaveAsHosted } from "./as-hosted";
import { authAdmin } from "./auth-admin";
import { renewalLimit } from "./auth-limits";
import { otpAsHosted } from "./auth-otp";
import type { Database } from "./database";
import { sendSettingsTogether } from "./request-settings";

/** A provider is on once it has a client id, as in LOCAL_GITHUB_CLIENT_ID. docs/accounts.md has the rest. */
function signInProviders() {
  return Object.fromEntries(
    PROVIDERS.flatMap((provider) => {
      const [client_id, secret, url] = ["CLIENT_ID", "SECRET", "URL"].map((part) =>
        variable(`LOCAL_${provider.toUpperCase()}_${part}`),
      );
      return client_id ? [[provider, { enabled: true, client_id, secret, ...(url && { url }) }]] : [];
    }),
  );
}

/** Reads a duration of config.toml, such as "1m30s". */
function secondsIn(duration = "1s") {
  const count = (unit: string) => Number(duration.match(`(\\d+)${unit}(?!s)`)?.[1] ?? 0);
  return count("h") * 3_600 + count("m") * 60 + count("s");
}

/** Supabase's Data and Auth APIs over `database`, set up by the same config.toml that the Supabase CLI reads. */
export async function supabaseApi(database: Database, env: Env, jwtSecret: string): Promise<Handler> {
  const config: Pick<IAppConfig, "api" | "auth"> = parse(
    readFileSync(path.join(ROOT, "supabase/config.toml"), "utf8"),
  );
  const transport = createTransport(env.SMTP_URL);
  const email = {
    // Lite's text part ignores the template, so only the HTML goes out.
    async send({ to, subject, html }: EmailMessage) {
      await transport.sendMail({ from: env.MAIL_FROM, to, subject, html });
    },
  };
  behaveAsHosted(database.connection);
  sendSettingsTogether(database.connection);

  const lite = new App({
    connection: database.connection,
    api: { ...config.api, external_url: env.SUPABASE_URL },
    auth: {
      ...config.auth,
      external: signInProviders(),
      site_url: env.APP_URL,
      jwt_secret: jwtSecret,
      publishable_key: env.SUPABASE_PUBLISHABLE_KEY,
      secret_key: env.SUPABASE_SECRET_KEY,
    },
    options: { server: { admin: false, disableStudio: true }, drivers: { email } },
  });
  await lite.init();
  const admin = authAdmin(database, env.SUPABASE_SECRET_KEY);
  const overRenewalLimit = renewalLimit(env.SUPABASE_SECRET_KEY);
  const inTurn: Handler = (request) => database.turn(() => lite.fetch(request));
  const serve = otpAsHosted(inTurn, database, secondsIn(config.auth?.email?.max_frequency));

  return async (request) => {
    const refusal = overRenewalLimit(request);
    if (refusal) return refusal;
    if (new URL(request.url).pathname.startsWith("/auth/v1/admin")) return admin.fetch(request);
    // Read first, so that a slow sender does not hold up everyone else's turn.
    const { url, method, headers } = request;
    const body = request.body && (await request.arrayBuffer());
    return serve(new Request(url, { method, headers, body }));
  };
}
