% The dates and series that the snippets use.
q1 = dates('2000Q1');
d = dates('1950Q3', '1945Q1', '1950Q3', '1973Q2');
r = q1:q1+4;
a = dseries([1 4; 3 5; 2 7; 6 8; 5 12; 9 13], '2000Q1', {'x'; 'y'});
b = dseries([2 1; 4 3; 8 2; 7 5; 3 6; 1 4], '2000Q3', {'u'; 'v'});
c = dseries([10 20; NaN 30; 40 50; 45 70; 60 80], '2000Q4', {'y'; 'w'});
x = dseries([1; 3; 2; 6; 5; 9], '2000Q1', 'x');
gaps = dseries([NaN 1; NaN 2; 2 4; 3 7; 5 9; 4 NaN], '2000Q1', {'x'; 'y'});
long = dseries([10 + sin((1:40)') + (1:40)' / 7, 3 + cos((1:40)' .^ 2)], '1990Q1', {'x'; 'y'});
m = dseries(2 + sqrt((1:27)'), '2000M2', 'm');
days = dseries(1 + (1:400)' / 100, '2019-12-30', 'p');
many = dseries(reshape(1:16, 2, 8), '1Y', {'GDP_2'; 'GDP_1'; 'GDP_10'; 'CPI_1'; 'CPI_2'; 'X_GDP_1'; 'z'; 'GDP'});
