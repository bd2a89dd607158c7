-- Applies a rule from a features/<name>/retention.ts: deletes up to `batch` rows whose time in `column_name` is
-- before `older_than`, and returns whether there may be more. It runs as its caller, the service role, so it
-- reaches only the tables that a migration has let that role delete from.
create function public.prune_table(table_name text, column_name text, older_than timestamptz, batch integer)
returns boolean
-- The table's own triggers inherit this search_path, which is the Data API's.
language plpgsql set search_path = public, extensions as $$
declare
  target regclass := (
    select oid from pg_class
    where relnamespace = 'public'::regnamespace and relname = table_name and relkind in ('r', 'p')
  );
  column_type regtype := (
    select atttypid from pg_attribute
    where attrelid = target and attname = column_name and attnum > 0 and not attisdropped
  );
  removed integer;
begin
  if target is null then
    raise exception 'There is no table public.%.', table_name;
  elsif column_type is null then
    raise exception 'public.% has no column "%".', table_name, column_name;
  elsif column_type <> all ('{timestamptz,timestamp,date}'::regtype[]) then
    raise exception 'public.%.% is of type %. It must be a timestamp or a date.', table_name, column_name, column_type;
  elsif not (has_table_privilege(target, 'select') and has_table_privilege(target, 'delete')) then
    raise exception 'The service role may not delete from public.%. If it is yours, grant select and delete.', table_name;
  end if;
  -- The condition is repeated because a ctid is unique only within one partition.
  execute format(
    'delete from %1$s where ctid = any (array(select ctid from %1$s where %2$I < $1 limit $2)) and %2$I < $1',
    target, column_name
  ) using older_than, batch;
  get diagnostics removed = row_count;
  return removed >= batch;
end $$;
