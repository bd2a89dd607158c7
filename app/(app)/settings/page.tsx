import { Form } from "@/components/forms/form";
import { OrgFields } from "@/components/forms/org-fields";
import { Submit } from "@/components/forms/submit";
import { ButtonLink } from "@/components/ui/button";
import { Card, CardBody, CardHeader } from "@/components/ui/card";
import { CopyBlock } from "@/components/ui/copy-block";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { requireLinkedMember } from "@/lib/auth/linked-member";
import { hasRole } from "@/lib/entitlements";
import { settingsFingerprint } from "@/lib/orgs/orgs";
import { saveOrg } from "./actions";
import { DangerZone } from "./danger-zone";

export const metadata = { title: "Settings" };

export default async function SettingsPage({ searchParams }: PageProps<"/settings">) {
  const member = await requireLinkedMember("/settings", await searchParams);
  const { org, role } = member;
  const mayEdit = hasRole(role, "admin");
  return (
    <>
      <PageHeader title={metadata.title}>
        {!org.personal && `These apply to everyone in ${org.name}.`}
      </PageHeader>
      <Card className="max-w-2xl">
        <CardHeader title={org.personal ? "Preferences" : "Organization"}>
          {!mayEdit && "Only an admin or an owner can change this."}
        </CardHeader>
        <CardBody>
          <Form
            action={saveOrg}
            values={{ orgId: org.id, shown: settingsFingerprint(org) }}
            done={<Notice tone="success" title="Saved" />}
          >
            <fieldset disabled={!mayEdit} className="grid min-w-0 grid-cols-1 gap-4">
              <OrgFields org={org} zones={Intl.supportedValuesOf("timeZone")} />
              <Submit className="justify-self-start">Save</Submit>
            </fieldset>
          </Form>
        </CardBody>
      </Card>
      <div className="max-w-2xl">
        <CopyBlock label={org.personal ? "Account ID" : "Organization ID"}>{org.id}</CopyBlock>
      </div>
      {org.personal ? (
        <Card className="max-w-2xl pb-5">
          <CardHeader
            title="Your account"
            action={
              <ButtonLink href="/account" variant="outline">
                Manage
              </ButtonLink>
            }
          >
            Change your email or password, or delete your account.
          </CardHeader>
        </Card>
      ) : (
        <DangerZone member={member} />
      )}
    </>
  );
}
