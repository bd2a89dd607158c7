import { randomUUID } from "node:crypto";
import { cookies, headers } from "next/headers";
import { z } from "zod";
import { db, rows } from "@/lib/clients/supabase";
import { cookieOptions } from "@/lib/clients/supabase-session";
import { clientAddress } from "@/lib/http/client-address";
import { type Rate, refundRate } from "@/lib/metering/rates";
import { ignoreOutage } from "@/lib/runtime/outage";
import { hmacIdentifier, networkOf, overRate } from "./throttle";

export const DEVICE_COOKIE = "tollgate-device";
const DEVICE_SECONDS = 30 * 86_400;

/** Attempts an hour. A cookie is easy to drop: its lower limit stops one browser from locking out an office. */
export const FORM_LIMITS = {
  "sign-up": { device: 15, network: 40, what: "sign-ups" },
  "sign-in": { device: 30, network: 100, what: "failed sign-ins" },
  reset: { device: 15, network: 40, what: "password resets" },
  resend: { device: 15, network: 40, what: "confirmation mails" },
};

type Form = keyof typeof FORM_LIMITS;
type Origin = { address: string | undefined; device: string };

/**
 * Runs an attempt at a public form, unless there have been too many from this device or address. It is counted
 * first, so that attempts made at once cannot outrun the limit, and given back if its result is `forgiven`.
 */
export async function throttleForm<Result>(
  form: Form,
  attempt: (origin: Origin) => Promise<Result>,
  forgiven: (result: Result) => boolean = () => false,
) {
  const jar = await cookies();
  const known = z.uuid().safeParse(jar.get(DEVICE_COOKIE)?.value).data;
  const origin = { address: clientAddress(await headers()), device: known ?? randomUUID() };
  const subjects = { device: hmacIdentifier(origin.device), network: networkOf(origin.address) };

  const spent: [string, Rate][] = [];
  const giveBack = () => Promise.all(spent.map(([subject, rate]) => refundRate(subject, rate)));
  for (const by of ["device", "network"] as const) {
    const rate: Rate = { capability: form, limit: FORM_LIMITS[form][by], window: "hour" };
    const refusal = await overRate(subjects[by], rate, `${FORM_LIMITS[form].what} from your ${by}`);
    if (refusal) {
      await giveBack();
      throw refusal;
    }
    spent.push([subjects[by], rate]);
  }

  const result = await attempt(origin);
  if (forgiven(result)) await giveBack();
  else if (!known) jar.set(DEVICE_COOKIE, origin.device, { ...cookieOptions(), maxAge: DEVICE_SECONDS });
  return result;
}

/** For the job that looks for clusters of accounts. The account exists by now, so an outage only loses the note. */
export async function noteSignUp(userId: string, { address, device }: Origin) {
  const origin = { device: hmacIdentifier(device), network: address && hmacIdentifier(address) };
  await ignoreOutage("Postgres", rows(db().rpc("note_sign_up", { person: userId, ...origin })));
}
