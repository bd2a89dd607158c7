import { createTransport, type Transporter } from "nodemailer";
import { env } from "@/lib/env";
import { Outage } from "@/lib/runtime/outage";
import type { MailContent } from "./mail-template";

const DEADLINE_MS = 10_000;

/** With an `id`, a mail that has to be sent again keeps its Message-ID, so inboxes show it once. */
export type Mail = { to: string; subject: string; text: string; id?: string };

/** A mail in the brand's layout, which is sent as HTML with a text part. */
export type BrandedMail = { to: string; subject: string; id?: string } & MailContent;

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

async function partsOf(mail: Mail | BrandedMail) {
  if ("text" in mail) return { text: mail.text };
  // Slow to load, and most processes never send a mail.
  const { renderHtml, renderText } = await import("./mail-template");
  return { text: renderText(mail), html: await renderHtml(mail) };
}

/**
 * Sends one mail from MAIL_FROM. Throws an Outage if the mail server is down or refuses it.
 * With `body` it is branded HTML, and with `text` it is plain. In neither can what a user typed become markup.
 *
 * @example
 * await sendMail({ to: user.email, subject: "Your report", body: "It is ready.", action: { label: "Open it", url } });
 */
export async function sendMail(mail: Mail | BrandedMail) {
  const { to, subject, id } = mail;
  const { MAIL_FROM, APP_URL } = env();
  const parts = await partsOf(mail);
  try {
    await smtp().sendMail({
      from: MAIL_FROM,
      to: { name: "", address: to },
      subject: oneLine(subject),
      ...parts,
      messageId: id && `<${id}@${new URL(APP_URL).hostname}>`,
    });
  } catch (error) {
    throw new Outage("Mail", error);
  }
}

/** Returns text on one line. Use it on what a user typed, where a line break could make it pass for the mail's own words. */
export const oneLine = (text: string) => text.replace(/\s+/g, " ");
