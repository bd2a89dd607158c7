import { notFound } from "next/navigation";
import { FormDialog } from "@/components/forms/form-dialog";
import { Button } from "@/components/ui/button";
import { Card, CardHeader } from "@/components/ui/card";
import { LocalTime } from "@/components/ui/local-time";
import { PageHeader } from "@/components/ui/page-header";
import { position } from "@/components/ui/pager";
import { Cell, HeadCell, Table } from "@/components/ui/table";
import { type Catalog, findCapability, formatNumber, formatValue } from "@/lib/catalog";
import { currentCatalog, requireOperator } from "@/lib/entitlements";
import { type ExperimentResults, experimentResults } from "@/lib/operator/experiments";
import { finishExperiment } from "../actions";
import { planName, subjectOf } from "../wording";

export const metadata = { title: "Experiment" };

const COLUMNS = ["Variant", "Share", "Exposures", "Conversions", "Rate", "95% interval"];
const percent = (share: number) => formatNumber(share, { style: "percent", maximumFractionDigits: 1 });

export default async function ExperimentPage({ params }: { params: Promise<{ id: string }> }) {
  await requireOperator();
  const experiment = (await experimentResults(position.parse((await params).id) ?? 0)) ?? notFound();
  const { id, key, reason, variants, started_at, ended_at } = experiment;
  const catalog = await currentCatalog();
  const weights = variants.reduce((sum, { weight }) => sum + weight, 0);
  const end = !ended_at && (
    <FormDialog
      trigger={<Button variant="outline">End experiment</Button>}
      title={`End ${key}?`}
      description="Within 30 seconds every org is back on what the catalog says. One that had a higher limit may then be over it."
      action={finishExperiment}
      values={{ id: String(id) }}
      submit="End it"
      destructive
    />
  );

  return (
    <>
      <PageHeader title={key} action={end}>
        {subjectOf(experiment, catalog)}, from <LocalTime at={started_at} timeZone="UTC" /> until{" "}
        {ended_at ? <LocalTime at={ended_at} timeZone="UTC" /> : "you end it"}. {reason}
      </PageHeader>
      <Card>
        <CardHeader title="Results">
          An org converts when, after it met its variant, it buys a lifetime plan or comes to pay for a dearer
          plan than it had. Where intervals overlap a lot, the difference may be chance.
        </CardHeader>
        <Table label="Results by variant" className="tabular-nums">
          <thead>
            <tr>
              {COLUMNS.map((column) => (
                <HeadCell key={column}>{column}</HeadCell>
              ))}
            </tr>
          </thead>
          <tbody>
            {variants.map(({ exposures, conversions, interval, ...variant }) => (
              <tr key={variant.key}>
                <Cell className="wrap-anywhere min-w-44">
                  <p className="font-medium capitalize">{variant.key}</p>
                  <p className="text-subtle">{settingOf(variant, experiment.capability, catalog)}</p>
                </Cell>
                <Cell>{percent(variant.weight / weights)}</Cell>
                <Cell>{formatNumber(exposures)}</Cell>
                <Cell>{formatNumber(conversions)}</Cell>
                <Cell>{interval ? percent(conversions / exposures) : "–"}</Cell>
                <Cell className="whitespace-nowrap">
                  {interval ? `${percent(interval.low)} to ${percent(interval.high)}` : "–"}
                </Cell>
              </tr>
            ))}
          </tbody>
        </Table>
      </Card>
    </>
  );
}

type Setting = Pick<ExperimentResults["variants"][number], "value" | "prompt" | "plans">;

function settingOf({ value, prompt, plans }: Setting, key: string | null, catalog: Catalog) {
  if (value === undefined)
    return prompt ?? plans?.map((plan) => planName(catalog, plan)).join(", ") ?? "As in the catalog";
  const capability = findCapability(catalog, key ?? "");
  return capability ? formatValue(capability, value) : JSON.stringify(value);
}
