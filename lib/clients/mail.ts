import { createTransport, type Transporter } from "nodemailer";
import { env } from "@/lib/env";
import { Outage } from "@/lib/runtime/outage";

const DEADLINE_MS = 10_000;

/** With an `id`, a mail that has to be sent again keeps its Message-ID, so inboxes show it once. */
export type Mail = { to: string; subject: string; text: string; id?: string };

let transport: Transporter | undefined;

/** Returns the Nodemailer transport for SMTP_URL, for a mail that `sendMail` cannot send. */
export function smtp(): Transporter {
  transport ??= createTransport({
    url: env().SMTP_URL,
    connectionTimeout: DEADLINE_MS,
    greetingTimeout: DEADLINE_MS,
    socketTimeout: DEADLINE_MS,
    dnsTimeout: DEADLINE_MS,
  });
  return transport;
}

/**
 * Sends one mail from MAIL_FROM. Throws an Outage if the mail server is down or refuses it.
 * The mail is plain text, so nothing that a user typed can become markup.
 *
 * @example
 * await sendMail({ to: user.email, subject: "Your report is ready", text });
 */
export async function sendMail({ to, subject, text, id }: Mail) {
  const { MAIL_FROM, APP_URL } = env();
  try {
    await smtp().sendMail({
      from: MAIL_FROM,
      to: { name: "", address: to },
      subject: oneLine(subject),
      text,
      messageId: id && `<${id}@${new URL(APP_URL).hostname}>`,
    });
  } catch (error) {
    throw new Outage("Mail", error);
  }
}

/** Returns text on one line. Use it on what a user typed, where a line break could make it pass for the mail's own words. */
export const oneLine = (text: string) => text.replace(/\s+/g, " ");
