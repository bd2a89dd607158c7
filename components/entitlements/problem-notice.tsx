import { ButtonLink } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import type { Problem } from "@/lib/entitlements/types";

/** Shows why the server refused, with a link to the plan that would allow it if there is one. */
export function ProblemNotice({ problem }: { problem: Problem }) {
  const { detail, prompt, upgradeUrl } = problem;
  return (
    <Notice
      tone="danger"
      title={detail}
      action={
        upgradeUrl && (
          <ButtonLink size="sm" href={upgradeUrl}>
            See the plan that allows it
          </ButtonLink>
        )
      }
    >
      {prompt}
    </Notice>
  );
}
