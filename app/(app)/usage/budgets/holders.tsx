import { Field } from "@/components/forms/field";
import { Button } from "@/components/ui/button";
import { Card, CardHeader } from "@/components/ui/card";
import { Pages, pageNumber, type Query } from "@/components/ui/pager";
import { formatAmount, limitText, MAX_UNITS, type Meter } from "@/lib/catalog";
import { hasRole, type Member } from "@/lib/entitlements";
import type { BudgetScope } from "@/lib/metering/budgets";
import { budgetHolders, type MeterPeriod, spenderName } from "@/lib/orgs/spenders";
import { BudgetDialog, RemoveBudget } from "./budget-dialog";
import { BudgetRow } from "./budget-row";

export const MAX_SEARCH_LENGTH = 254;

const WORDS = {
  member: { title: "Members", each: "each member" },
  key: { title: "API keys", each: "each key" },
};

type Props = {
  member: Member;
  meter: Meter;
  period: MeterPeriod;
  scope: BudgetScope;
  /** The default, if there is one. */
  fallback: number | null;
  query: Query;
  search: string;
};

/** The default budget of members or of keys, then each of them with what they have used. */
export async function Holders({ member, meter, period, scope, fallback, query, search }: Props) {
  const list = `${scope}Page`;
  const page = pageNumber(query, list);
  const { items: holders, more } = await budgetHolders(period, scope, { page, search });
  const { title, each } = WORDS[scope];
  const per = meter.period === "never" ? "in all" : `a ${meter.period}`;
  const limitOf = (units: number) => (units === MAX_UNITS ? "unlimited" : units);

  const valuesOf = (units: number | null, subjectId?: string) => ({
    orgId: period.orgId,
    capability: period.capability,
    scope,
    ...(subjectId && { subjectId }),
    ...(units !== null && { expected: String(units) }),
  });
  const dialog = (whose: string, units: number | null, subjectId?: string) => (
    <BudgetDialog
      whose={whose}
      description={`It applies at once, and counts what is already used.${subjectId ? " It replaces the default." : ""}`}
      label={`${meter.name} ${per}`}
      hint={
        subjectId && fallback !== null
          ? `Leave it empty for the default of ${formatAmount(meter, limitOf(fallback))}, or type "unlimited".`
          : "Leave it empty for no budget."
      }
      typed={units === null ? "" : limitText(meter, limitOf(units))}
      values={valuesOf(units, subjectId)}
    />
  );

  return (
    <Card aria-label={title}>
      <CardHeader title={title} action={dialog(each, fallback)}>
        {fallback === null || fallback === MAX_UNITS
          ? "There is no default budget."
          : `By default, ${each} can use ${formatAmount(meter, fallback)} ${per}.`}
      </CardHeader>
      {scope === "member" && (more || page > 1 || search) && (
        <Search meter={period.capability} search={search} />
      )}
      <ul aria-label={title} className="mt-4 text-sm">
        {holders.map((holder) => {
          const { id, role, gone, units, used } = holder;
          const name = spenderName(scope, holder);
          return (
            <BudgetRow
              key={id}
              {...{ name, meter, used }}
              limit={units ?? fallback}
              isDefault={units === null}
            >
              {gone ? (
                <RemoveBudget whose={name} values={valuesOf(units, id)} />
              ) : (
                hasRole(member.role, role ?? "member") && dialog(name, units, id)
              )}
            </BudgetRow>
          );
        })}
        {holders.length === 0 && (
          <li className="border-t px-5 py-3 text-subtle">
            {search ? "No address has that in it." : "There are none."}
          </li>
        )}
      </ul>
      <Pages query={query} name={list} more={more} />
    </Card>
  );
}

function Search({ meter, search }: { meter: string; search: string }) {
  return (
    <search className="block px-5 pt-4">
      <form className="grid max-w-md grid-cols-[1fr_auto] items-end gap-2">
        <input type="hidden" name="meter" value={meter} />
        <Field type="search" name="q" label="Address" defaultValue={search} maxLength={MAX_SEARCH_LENGTH} />
        <Button type="submit" variant="outline" className="h-10">
          Find
        </Button>
      </form>
    </search>
  );
}
