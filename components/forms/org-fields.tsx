"use client";

import { useSyncExternalStore } from "react";
import { Field, SelectField } from "./field";

const neverChanges = () => () => {};
const browserZone = () => Intl.DateTimeFormat().resolvedOptions().timeZone;

type Props = { org?: { name: string; timeZone: string; personal?: boolean }; zones: string[] };

/**
 * The fields `name` and `timeZone` of an org. Without `org`, the zone defaults to the browser's. Pass `zones`
 * from the server, whose list can differ from the browser's. A personal org's name is not shown.
 */
export function OrgFields({ org, zones }: Props) {
  const guess = useSyncExternalStore(neverChanges, browserZone, () => "UTC");
  const zone = org?.timeZone ?? guess;
  return (
    <>
      {org?.personal ? (
        <input type="hidden" name="name" value={org.name} />
      ) : (
        <Field name="name" label="Organization name" defaultValue={org?.name} maxLength={80} required />
      )}
      <SelectField
        key={zone}
        name="timeZone"
        label="Time zone"
        defaultValue={zone}
        hint="Dates are shown in this zone. Changing it never refills a quota early."
      >
        {[...new Set(["UTC", zone, ...zones])].map((name) => (
          <option key={name} value={name}>
            {name.replaceAll("_", " ")}
          </option>
        ))}
      </SelectField>
    </>
  );
}
