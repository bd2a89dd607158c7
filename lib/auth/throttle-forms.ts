import { randomUUID } from "node:crypto";
import { cookies, headers } from "next/headers";
import { z } from "zod";
import { db, rows } from "@/lib/clients/supabase";
import { cookieOptions } from "@/lib/clients/supabase-session";
import { clientAddress } from "@/lib/http/client-address";
import { creditRate, type Rate } from "@/lib/metering/rates";
import { ignoreOutage } from "@/lib/runtime/outage";
import { checkRateLimit, hmacIdentifier, networkOf } from "./throttle";

export const DEVICE_COOKIE = "tollgate-device";
const DEVICE_SECONDS = 30 * 86_400;

/** Attempts an hour. The device's limit is the lower, so that one browser cannot lock out a whole office. */
export const FORM_LIMITS = {
  "sign-up": { device: 15, network: 40, what: "sign-ups" },
  "sign-in": { device: 30, network: 100, what: "failed sign-ins" },
  link: { device: 15, network: 40, what: "sign-in links" },
  code: { device: 30, network: 100, what: "wrong codes and links" },
  reset: { device: 15, network: 40, what: "password resets" },
  resend: { device: 15, network: 40, what: "confirmation mails" },
};

type Form = keyof typeof FORM_LIMITS;
export type Origin = { address: string | undefined; device: string };

/**
 * Runs an attempt at a public form, such as a sign-up, under hourly limits for the visitor's device and IP address.
 *
 * Returns what `attempt` returns. Throws a `rate_limited` ProblemError, without running it, if there have been too many.
 * An attempt is counted before it runs, so that parallel ones cannot pass the limit, and uncounted if its result `isExempt`.
 */
export async function throttleForm<Result>(
  form: Form,
  attempt: (origin: Origin) => Promise<Result>,
  isExempt: (result: Result) => boolean = () => false,
) {
  const jar = await cookies();
  const knownDevice = z.uuid().safeParse(jar.get(DEVICE_COOKIE)?.value).data;
  const origin = { address: clientAddress(await headers()), device: knownDevice ?? randomUUID() };
  const subjects = { device: hmacIdentifier(origin.device), network: networkOf(origin.address) };

  const debited: [string, Rate][] = [];
  const creditAll = () => Promise.all(debited.map(([subject, rate]) => creditRate(subject, rate)));
  for (const by of ["device", "network"] as const) {
    const rate: Rate = { capability: form, limit: FORM_LIMITS[form][by], window: "hour" };
    const refusal = await checkRateLimit(subjects[by], rate, `${FORM_LIMITS[form].what} from your ${by}`);
    if (refusal) {
      await creditAll();
      throw refusal;
    }
    debited.push([subjects[by], rate]);
  }

  const result = await attempt(origin);
  if (isExempt(result)) await creditAll();
  else if (!knownDevice)
    jar.set(DEVICE_COOKIE, origin.device, { ...cookieOptions(), maxAge: DEVICE_SECONDS });
  return result;
}

/**
 * Records hashes of the device and IP address that an account was made from, for the job that flags clusters of accounts.
 * It does not throw while Postgres is down, since the account exists by then.
 */
export async function recordSignUp(userId: string, { address, device }: Origin) {
  const origin = { device: hmacIdentifier(device), network: address && hmacIdentifier(address) };
  await ignoreOutage("Postgres", rows(db().rpc("note_sign_up", { person: userId, ...origin })));
}

/** @deprecated Use `recordSignUp`. */
export const noteSignUp = recordSignUp;
