function value = plain(value)
  % Dates and series as cells, which both programs can describe.
  if isa(value, 'dseries')
    if isempty(value)
      value = 'empty dseries';
    else
      value = {plain(value.dates), strjoin(value.name(:)', ' '), value.data};
    end
  elseif isa(value, 'dates')
    if isempty(value)
      value = 'empty dates';
    else
      value = strjoin(strings(value), ' ');
    end
  elseif iscell(value)
    value = cellfun(@plain, value, 'UniformOutput', false);
  elseif isstruct(value)
    value = structfun(@plain, value, 'UniformOutput', false);
  end
end
