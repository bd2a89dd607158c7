import { smtp } from "@/lib/clients/mail";
import { env } from "@/lib/env";
import { type Finding, fault, ok, reasonOf } from "./finding";

/** Connects and signs in, but sends nothing. */
export async function checkMail(): Promise<Finding[]> {
  const { host } = new URL(env().SMTP_URL);
  try {
    await smtp().verify();
    return [ok(`${host} takes the connection, and the password if there is one.`)];
  } catch (error) {
    const fix =
      "In SMTP_URL, use smtps:// for port 465 or smtp:// for 587, and percent-encode the user and password.";
    return [fault(`${host} cannot be used (${reasonOf(error)}).`, fix)];
  }
}
