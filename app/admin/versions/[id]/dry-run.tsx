import { ImpactReport } from "@/components/admin/impact";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { Card, CardBody, CardHeader } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import type { Query } from "@/components/ui/pager";
import { currentCatalog } from "@/lib/entitlements";
import { countOrgs } from "@/lib/operator/impact/catalog";
import { previewMove, type Timing } from "@/lib/operator/moves";
import type { Version } from "@/lib/operator/versions";
import { beginMove } from "../actions";
import { TIMING } from "../wording";

type Props = { from: Version; to: Version; timing: Timing; query: Query };

export async function DryRun({ from, to, timing, query }: Props) {
  const [{ impact, moving, skipped }, catalog] = await Promise.all([
    previewMove(from, to, timing),
    currentCatalog(),
  ]);
  return (
    <>
      <ImpactReport impact={impact} catalog={catalog} query={query} />
      <Card>
        <CardHeader title={`${countOrgs(moving)} would move ${TIMING[timing].label.toLowerCase()}`}>
          Nothing has changed yet. Each org that moves gets a mail. You can call the move off for those that
          it has not reached.
        </CardHeader>
        <CardBody className="space-y-4">
          {skipped.map(({ reason, orgs }) => (
            <Notice key={reason} tone="warning" title={`${countOrgs(orgs)} would be skipped`}>
              {reason}
            </Notice>
          ))}
          {moving > 0 && (
            <Form action={beginMove} values={{ from: String(from.id), to: String(to.id), timing }}>
              <Submit className="justify-self-start">Start move</Submit>
            </Form>
          )}
        </CardBody>
      </Card>
    </>
  );
}
