waves;
y([1 7 8]) = NaN;
p([8 24]) = NaN;
