import { tz } from "@date-fns/tz";
import { format } from "date-fns";
import { type Catalog, findCapability, formatAmount, MAX_UNITS } from "@/lib/catalog";
import { isFromSuspension } from "@/lib/catalog/suspension";

type Columns = Record<string, unknown>;

/** `row` is the row as the change left it, or as it was before it was deleted. */
type Change = {
  subject: string;
  action: string;
  actor: string;
  was: Columns | null;
  now: Columns | null;
  row: Columns;
  /** What the same request did next, such as "insert members". */
  next?: string;
};
type Names = {
  catalog: Catalog;
  timeZone: string;
  /** Whether the org is one person's own. */
  personal: boolean;
  person(id: unknown): string;
  apiKey(id: unknown): string;
  version(id: unknown): string;
};
type Phrases = Partial<Record<string, string>>;

/** What each action on an audited table means. A table that is not listed gets a plain sentence. */
const PHRASES: Record<string, (change: Change, names: Names) => Phrases> = {
  orgs: (_, names) => ({ insert: `created ${theOrg(names)}`, update: `changed ${theOrg(names)}'s settings` }),
  org_cycles: () => ({ insert: "set when quotas reset" }),
  members: ({ row, actor }, { person }) => {
    const [who, self] = [person(row.user_id), actor === `user:${row.user_id}`];
    return {
      insert: self ? "joined" : `added ${who}`,
      update: self ? "changed their own role" : `changed the role of ${who}`,
      delete: self ? "left" : `removed ${who}`,
    };
  },
  invitations: ({ row, next }) => {
    const invitee = row.email === "[erased]" ? "someone whose address was erased" : row.email;
    const ended = next === "insert invitations" ? "replaced" : "withdrew";
    return {
      insert: `invited ${invitee}`,
      delete:
        next === "insert members" ? "accepted their invitation" : `${ended} the invitation to ${invitee}`,
    };
  },
  api_keys: ({ row }) => ({
    insert: `created the API key “${row.name}”`,
    update: `${row.revoked_at ? "revoked" : "changed"} the API key “${row.name}”`,
  }),
  grants: ({ row }, names) => {
    const { catalog, version } = names;
    if (isFromSuspension({ source: String(row.source) }))
      return { insert: `suspended ${theOrg(names)}`, update: "ended the suspension" };
    const what = row.capability
      ? `the ${row.source} of ${nameOf(catalog, row.capability)}`
      : `the ${version(row.plan_version_id)} ${row.source === "addon" ? "add-on" : row.source}`;
    // A grant is never edited: when its dates change, it is revoked and another is made.
    return { insert: `granted ${what}`, update: `revoked an earlier grant of ${what}` };
  },
  packs: ({ row, was }, { catalog }) => {
    const what = `a pack of ${nameOf(catalog, row.capability)}`;
    const change = Number(row.withdrawn) - Number(was?.withdrawn ?? row.withdrawn);
    return {
      insert: row.stripe_payment_id ? `added ${what}, which was paid for` : `granted ${what}`,
      update:
        change > 0
          ? `withdrew units from ${what}, after a refund or a dispute`
          : change < 0
            ? `gave units back to ${what}`
            : `changed ${what}`,
      delete: `removed ${what}`,
    };
  },
  budgets: ({ row, was }, names) => {
    const what = `${budgetName(row, names)} for ${nameOf(names.catalog, row.capability)}`;
    // A budget that is removed keeps its row, with no units.
    const verb = row.units === null ? "removed" : was?.units === null ? "set" : "changed";
    return { insert: `set ${what}`, update: `${verb} ${what}`, delete: `removed ${what}` };
  },
  support_actions: ({ row }) => ({ insert: SUPPORT_PHRASES[String(row.kind)] }),
  billing_customers: () => ({ insert: "opened the billing account", update: "changed the billing account" }),
  subscriptions: ({ row }, { version }) => {
    const what = `the ${version(row.plan_version_id)} subscription`;
    return { insert: `started ${what}`, update: `changed ${what}`, delete: `ended ${what}` };
  },
  overage_caps: ({ row }, { catalog }) => {
    const what = `pay-as-you-go for ${nameOf(catalog, row.capability)}`;
    return {
      insert: `turned on ${what}`,
      update: `changed the cap on ${what}`,
      delete: `turned off ${what}`,
    };
  },
  top_up_settings: ({ row }, { catalog }) => {
    const what = `automatic top-up for ${nameOf(catalog, row.capability)}`;
    return { insert: `turned on ${what}`, update: `changed ${what}`, delete: `turned off ${what}` };
  },
  overage_terms: ({ row }, { catalog }) => {
    const what = `pay-as-you-go terms for ${nameOf(catalog, row.capability)}`;
    return { insert: `started ${what}`, update: `ended earlier ${what}` };
  },
  move_items: ({ row }) => ({
    update: `${row.state === "scheduled" ? "scheduled a move of" : "moved"} the subscription to new terms`,
  }),
  active_picks: ({ row }, { catalog }) => {
    const phrase = `chose what stays active of ${nameOf(catalog, row.capability)}`;
    return { insert: phrase, update: phrase };
  },
};

const SUPPORT_PHRASES: Phrases = {
  stripe_refresh: "asked for a refresh from Stripe",
  cache_refresh: "asked for a refresh of the cache",
  suspension_lifted: "said why the suspension ended",
};
const DEFAULT_PHRASES: Phrases = { insert: "added to", update: "changed", delete: "removed from" };
// A Map, because a caller names the actor, and an object would have an answer for "constructor".
const ACTORS = new Map([
  ["stripe", "Stripe"],
  ["system", "The system"],
  ["operator", "Support"],
  ["database", "A database user"],
]);
/** The sentence already says these, or they mean nothing to a reader. */
const HIDDEN_COLUMNS = /^(id|created_at|actor|capability|email|invited_by|kind|scope)$|_id$/;

const theOrg = ({ personal }: Names) => (personal ? "the account" : "the organization");
const nameOf = (catalog: Catalog, key: unknown) => findCapability(catalog, String(key))?.name ?? String(key);
const spaced = (name: string) => name.replaceAll("_", " ");

function budgetName({ scope, subject_id: id }: Columns, { person, apiKey, personal }: Names) {
  if (scope === "key") return id ? `the budget of ${apiKey(id)}` : "the API keys' default budget";
  if (personal) return "your budget";
  return id ? `the budget of ${person(id)}` : "the members' default budget";
}

function whoIs(actor: string, { person }: Names) {
  const [kind = "", id] = actor.split(":");
  return kind === "user" ? person(id) : (ACTORS.get(kind) ?? actor);
}

/** Null for no value. */
function show(value: unknown, timeZone: string): string | null {
  if (value === null || value === undefined) return null;
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (typeof value === "object") {
    const parts = Object.entries(value).flatMap(([name, part]) => {
      const shown = show(part, timeZone);
      return shown ? `${spaced(name)} ${shown}` : [];
    });
    return parts.join(", ") || null;
  }
  const text = String(value);
  const isTime = /^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-][\d:]+)$/.test(text) && !Number.isNaN(Date.parse(text));
  return isTime ? format(Date.parse(text), "MMM d, yyyy, HH:mm", { in: tz(timeZone) }) : text;
}

/** Who did what, and each value that it changed. */
export function describeChange(change: Change, names: Names) {
  const { subject, action, actor, was, now, row } = change;
  const meter = subject === "budgets" && findCapability(names.catalog, String(row.capability));
  const shown = (value: unknown) =>
    meter && typeof value === "number"
      ? formatAmount(meter, value === MAX_UNITS ? "unlimited" : value)
      : show(value, names.timeZone);
  return {
    who: whoIs(actor, names),
    did: PHRASES[subject]?.(change, names)[action] ?? `${DEFAULT_PHRASES[action]} ${spaced(subject)}`,
    values: Object.keys(row)
      .filter((column) => !HIDDEN_COLUMNS.test(column))
      .map((column) => ({
        name: spaced(column),
        was: shown(was?.[column]),
        now: shown(now?.[column]),
      }))
      .filter((value) => value.was !== value.now),
  };
}
