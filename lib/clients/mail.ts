import { createTransport, type Transporter } from "nodemailer";
import { env } from "@/lib/env";
import { Outage } from "@/lib/runtime/outage";

const DEADLINE_MS = 10_000;

/** With an `id`, a mail that has to be sent again keeps its Message-ID, so inboxes show it once. */
export type Mail = { to: string; subject: string; text: string; id?: string };

let transport: Transporter | undefined;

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

/** Plain text only, so nothing that a user typed can become markup. */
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

/** For a user's text in a subject or a sentence, where a line break could pass for our own words. */
export const oneLine = (text: string) => text.replace(/\s+/g, " ");
