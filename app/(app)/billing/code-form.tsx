import { Button } from "@/components/ui/button";
import { MAX_CODE_LENGTH } from "@/lib/billing/promotion-codes";
import { ChangeForm } from "./change-form";

type Props = { path?: "/billing"; values: Record<string, string> };

/** Opens the page again with `?code=`, and with the `values` that it had. */
export function CodeForm({ path, values }: Props) {
  return (
    <ChangeForm path={path} values={values} className="flex gap-2">
      <input
        name="code"
        aria-label="Promotion code"
        placeholder="Promotion code"
        required
        maxLength={MAX_CODE_LENGTH}
        autoComplete="off"
        className="h-9 w-44 rounded-lg border border-input bg-surface px-3 text-base shadow-xs placeholder:text-subtle sm:text-sm"
      />
      <Button type="submit" variant="outline">
        Apply
      </Button>
    </ChangeForm>
  );
}
