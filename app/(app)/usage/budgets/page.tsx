import { notFound } from "next/navigation";
import { z } from "zod";
import { visibleKeysOf } from "@/components/entitlements/visible-keys";
import { ButtonLink } from "@/components/ui/button";
import { Card, CardHeader } from "@/components/ui/card";
import { LocalTime } from "@/components/ui/local-time";
import { PageHeader } from "@/components/ui/page-header";
import {
  budgetOf,
  catalogFor,
  getEntitlements,
  hasRole,
  listBudgets,
  requireLinkedMember,
  requireMember,
} from "@/lib/entitlements";
import { nameInSentence } from "@/lib/orgs/personal";
import { currentPeriod } from "@/lib/orgs/spenders";
import { BudgetRow } from "./budget-row";
import { Holders, MAX_SEARCH_LENGTH } from "./holders";
import { budgetScopes } from "./scopes";

const TITLE = "Budgets";

// Postgres cannot take a NUL.
const searchText = z
  .string()
  .trim()
  .max(MAX_SEARCH_LENGTH)
  .refine((text) => !text.includes("\0"))
  .catch("");

// A page keeps its title even when it is not found.
export const generateMetadata = async () =>
  budgetScopes((await requireMember()).org).length > 0 ? { title: TITLE } : {};

export default async function BudgetsPage({ searchParams }: PageProps<"/usage/budgets">) {
  const query = await searchParams;
  const member = await requireLinkedMember("/usage/budgets", query);
  const { org, user, role } = member;
  const [catalog, entitlements] = await Promise.all([catalogFor(org.id), getEntitlements(org.id)]);
  const [scopes, keys] = [budgetScopes(org), visibleKeysOf({ catalog, entitlements }, "meter")];
  const key = keys.find((each) => each === query.meter) ?? keys[0];
  const meter = key && catalog.capabilities[key];
  if (!key || meter?.kind !== "meter" || scopes.length === 0) notFound();

  const mayManage = hasRole(role, "admin");
  const { resetsAt } = entitlements.capabilities[key];
  const [period, budgets, own] = await Promise.all([
    currentPeriod(org.id, key),
    mayManage ? listBudgets(org.id) : [],
    mayManage ? null : budgetOf(org.id, key, { userId: user.id }),
  ]);
  const defaults = budgets.filter(({ capability, subjectId }) => capability === key && subjectId === null);

  return (
    <>
      <PageHeader title={`${TITLE}: ${meter.name}`}>
        A budget caps a share of what {nameInSentence(org)} can use. It adds nothing to the plan.
        {resetsAt && (
          <>
            {" "}
            Usage resets on <LocalTime at={resetsAt} timeZone={org.timeZone} />.
          </>
        )}
      </PageHeader>
      {keys.length > 1 && (
        <nav aria-label="Meters" className="flex flex-wrap gap-2">
          {keys.map((each) => (
            <ButtonLink
              key={each}
              href={`?meter=${each}`}
              size="sm"
              variant={each === key ? "outline" : "ghost"}
              aria-current={each === key}
            >
              {catalog.capabilities[each]?.name}
            </ButtonLink>
          ))}
        </nav>
      )}
      {mayManage ? (
        scopes.map((scope) => (
          <Holders
            key={scope}
            {...{ member, meter, period, scope }}
            fallback={defaults.find((budget) => budget.scope === scope)?.limit ?? null}
            query={query}
            search={scope === "member" ? searchText.parse(query.q) : ""}
          />
        ))
      ) : (
        <Card aria-label="Your budget">
          <CardHeader title="Your budget">
            {own
              ? "Only an admin or an owner can change it."
              : "You have none. An admin or an owner can set one."}
          </CardHeader>
          <ul className="mt-4 text-sm">
            {own && <BudgetRow name={meter.name} meter={meter} used={own.used} limit={own.limit} />}
          </ul>
        </Card>
      )}
    </>
  );
}
