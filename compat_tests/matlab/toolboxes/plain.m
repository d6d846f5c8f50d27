function value = plain(value)
  % Objects and strings as cells, which both programs can describe.
  if isa(value, 'table')
    names = value.Properties.VariableNames;
    rows = value.Properties.RowNames;
    columns = cellfun(@(name) plain(value.(name)), names, 'UniformOutput', false);
    value = {strjoin(names, ' '), ['rows:', rows{:}], columns};
  elseif isa(value, 'datetime') || isa(value, 'duration') || isa(value, 'calendarDuration') || isa(value, 'categorical') || isa(value, 'string')
    value = {class(value), cellstr(value)};
  elseif iscell(value)
    value = cellfun(@plain, value, 'UniformOutput', false);
  elseif isstruct(value) && isscalar(value)
    value = structfun(@plain, value, 'UniformOutput', false);
  end
end
