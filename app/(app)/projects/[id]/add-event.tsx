import { UpgradePrompt } from "@/components/entitlements/upgrade-prompt";
import { Field } from "@/components/forms/field";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { Card, CardBody, CardHeader } from "@/components/ui/card";
import { addEvent } from "../actions";

/** Takes the place of `SendEvents` while the `api` setting is off. */
export function AddEvent({ orgId, projectId }: { orgId: string; projectId: string }) {
  return (
    <Card>
      <CardHeader title="Add an event">It is logged with the current time.</CardHeader>
      <CardBody className="space-y-4">
        <Form action={addEvent} values={{ orgId, id: projectId }} resetOnSuccess className="max-w-md">
          <Field name="name" label="Event name" maxLength={80} required />
          <Submit className="justify-self-start">Add event</Submit>
        </Form>
        <UpgradePrompt capability="storage" />
      </CardBody>
    </Card>
  );
}
