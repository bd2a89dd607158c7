import type { Org } from "@/lib/auth/session";
import { notFoundError } from "@/lib/http/problem";
import { settings } from "@/lib/runtime/settings";

/** What a sentence calls an org: "Acme", or "your account". */
export const nameInSentence = (org: Org) => (org.personal ? "your account" : org.name);

/** Whether people may create teams, and invite others to them. */
export const teamsAreOffered = () => settings().accounts !== "personal";

/** Throws `not_found` unless teams are offered. */
export function requireTeamsOffered() {
  if (!teamsAreOffered()) throw notFoundError();
}

/** Throws `not_found` for a personal org, which cannot be shared, left, or deleted without its account. */
export function requireTeam(org: Org) {
  if (org.personal) throw notFoundError();
}
