% The values that the snippets use.
t = datetime(2020, [1; 3; 8; 12], [31; 1; 15; 31]);
x = [4; 8; 6; -1; -2; 3; 5; 9; 2; 7; 1; 6];
y = [1; 5; 7; 2; 0; 2; 6; 6; 4; 9; 3; 2];
gaps = [NaN; 2; NaN; NaN; 8; 5; NaN; 1; NaN];
T = table([3; 1; 2; 1], [10; 20; 30; 60], {'b'; 'a'; 'b'; 'a'}, 'VariableNames', {'k', 'v', 's'});
N = array2table([1 2; 3 4; 5 9], 'VariableNames', {'p', 'q'}, 'RowNames', {'r1', 'r2', 'r3'});
