import { ButtonLink } from "@/components/ui/button";
import { LocalTime } from "@/components/ui/local-time";
import { Notice } from "@/components/ui/notice";
import { formatAmount } from "@/lib/catalog";
import { catalogFor, excessOf, type Member, readOnlyIds } from "@/lib/entitlements";

/** Lists the counts that the org is over, says when the excess turns read-only, and links to the remedies. */
export async function ExcessBanner({ member: { org, user, role } }: { member: Member }) {
  const [catalog, over] = await Promise.all([catalogFor(org.id), excessOf(org.id)]);
  const excess = over.filter(({ capability }) => !catalog.capabilities[capability]?.hidden);
  if (excess.length === 0) return null;

  const selfReadOnly = (await readOnlyIds(org.id, "seats")).includes(user.id);
  const mayPick = role === "owner" && excess.some(({ readOnlyAt }) => readOnlyAt);
  return (
    <Notice
      tone="warning"
      title={
        selfReadOnly
          ? `You can only read, because ${org.name} is over its limits`
          : `${org.personal ? "Your account" : org.name} is over its limits`
      }
      action={
        role === "owner" && (
          <div className="flex flex-wrap gap-2">
            {mayPick && (
              <ButtonLink href="/over-limit" variant="outline" size="sm">
                Choose what stays active
              </ButtonLink>
            )}
            <ButtonLink href="/billing" size="sm">
              See the plans
            </ButtonLink>
          </div>
        )
      }
    >
      {excess.map(({ capability: key, used, limit, readOnlyAt, readOnly }) => {
        const capability = catalog.capabilities[key];
        return (
          capability && (
            <p key={key}>
              {capability.name}: {formatAmount(capability, used)} of {formatAmount(capability, limit)}.{" "}
              {readOnly && "Those beyond the limit are read-only."}
              {!readOnly && readOnlyAt && (
                <>
                  Those beyond the limit turn read-only on{" "}
                  <LocalTime at={readOnlyAt} timeZone={org.timeZone} />.
                </>
              )}
            </p>
          )
        );
      })}
      <p>
        Nothing is deleted, but no more can be added.{" "}
        {role === "owner" ? "Upgrade, or remove some." : "Ask an owner to upgrade, or to remove some."}
      </p>
    </Notice>
  );
}
