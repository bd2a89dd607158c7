import Link from "next/link";
import { Field } from "@/components/forms/field";
import { Button } from "@/components/ui/button";
import { LocalTime } from "@/components/ui/local-time";
import { MAX_SEARCH_LENGTH } from "@/lib/operator/customers/search";

export function OrgSearch({ wanted }: { wanted: string }) {
  return (
    <search>
      <form className="grid max-w-2xl grid-cols-[1fr_auto] items-end gap-2">
        <Field
          key={wanted}
          type="search"
          name="q"
          label="Org name or id, member's address, or Stripe customer id"
          defaultValue={wanted}
          maxLength={MAX_SEARCH_LENGTH}
        />
        <Button type="submit" className="h-10">
          Search
        </Button>
      </form>
    </search>
  );
}

export function OrgLink({ id, name }: { id: string; name: string }) {
  return (
    <Link href={`/admin/customers/${id}`} prefetch={false} className="link wrap-anywhere">
      {name}
    </Link>
  );
}

/** The console shows every time in UTC, so that lists of many orgs read alike. */
export function Utc({ at }: { at: string }) {
  return <LocalTime at={at} timeZone="UTC" to="minute" />;
}
