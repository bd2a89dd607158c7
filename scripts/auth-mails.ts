import { createHash } from "node:crypto";
import { brand } from "@/lib/brand";
import { type MailContent, renderHtml } from "@/lib/clients/mail-template";

// The mails that Supabase Auth sends. It fills in each {{ .Name }}, and supabase/config.toml has their subjects.

const link = (query: string) => `{{ .SiteURL }}/auth/confirm?token_hash={{ .TokenHash }}&${query}`;
const code = { label: "Or enter this code where you asked for it:", value: "{{ .Token }}" };

export const AUTH_MAILS: Record<string, MailContent> = {
  "supabase/templates/confirmation.html": {
    heading: "Confirm your email address",
    body: `Welcome to ${brand.name}. Confirm your address to finish signing up.`,
    action: { label: "Confirm your email address", url: link("type=signup&redirect_to={{ .RedirectTo }}") },
    code,
    footer: "Never give this link or code to anyone. If you did not sign up, you can ignore this message.",
  },
  "supabase/templates/magic-link.html": {
    heading: `Sign in to ${brand.name}`,
    body: "This link works once, on any device.",
    action: { label: "Sign in", url: link("type=email") },
    code,
    footer:
      "Never give this link or code to anyone. If you did not ask to sign in, you can ignore this message.",
  },
  "supabase/templates/recovery.html": {
    heading: "Reset your password",
    body: "Someone asked to reset the password for this address.",
    action: { label: "Choose a new password", url: link("type=recovery") },
    footer: "If it was not you, ignore this message and your password stays as it is.",
  },
  "supabase/templates/email-change.html": {
    heading: "Confirm your new email address",
    body: "Someone asked to change the address of an account from {{ .Email }} to {{ .NewEmail }}.",
    action: { label: "Confirm the change", url: link("type=email_change") },
    footer: "If it was not you, ignore this message and the address stays as it is.",
  },
};

/** A file that does not start with this has been taken over by hand. */
export const MARK = "<!-- Written by `npm run mail:templates`. To edit it by hand, delete this line.";

const brandHash = createHash("sha256")
  .update(JSON.stringify([brand.name, brand.colors]))
  .digest("hex");

export const FIRST_LINE = `${MARK} Brand ${brandHash.slice(0, 8)} -->`;

export const templateOf = async (content: MailContent) =>
  `${FIRST_LINE}\n<!-- biome-ignore-all lint: generated -->\n${await renderHtml(content)}\n`;
