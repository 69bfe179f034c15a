<?xml version='1.0' encoding='UTF-8'?>
<fmiModelDescription fmiVersion="2.0" modelName="thermal_model" guid="{d2e987ea-d0a1-5a33-a31a-999559c47e36}" description="Machine: Reference 6/4, enclosed and liquid-cooled. Largest errors against the full model in its test: hot_spot_c 16.0 K, winding_mean_c 2.9 K, stator_mean_c 1.5 K, rotor_mean_c 0.8 K, shaft_mean_c 0.6 K, probe_coil_c 12.8 K. Warning: the winding reaches 277 C, 97 K above the limit of class H; lower the load or improve the cooling (`rate` finds the load, and `explain` what helps most). Warning: a 2D section has no ends. By a rough estimate, the end windings, the end caps and the air between them would lower the winding's hot spot by about 49 K; set solve.dimension = 3, with [end_winding], [end_cavity] and housing.end_cap_mm. Warning: gap.radiation is off, but radiation between the walls inside would move the rotor's peak by about -41 K and the winding's peak by about -28 K; set gap.radiation = true. Warning: the reduced model's hot spot is off by up to 16.0 K; try more states or a shorter step. Warning: other outputs of the reduced model are off: probe_coil_c by up to 12.8 K; if you use them, try more states or a shorter step, or check them with `run`. Warning: materials.lamination.axial_conductivity_w_mk, materials.winding.axial_conductivity_w_mk have no effect: a 2D section (solve.dimension = 2) has no ends; remove them, or set solve.dimension = 3. Warning: operation.speed_rpm has no effect: no loss or coefficient here follows the speed; choose a gap.method other than &quot;fixed&quot;. A 2D cross-section: no heat leaves through the machine's ends, and all the copper loss is in the stack. The coils touch the iron perfectly: there is no slot liner. No heat leaves through a flange or feet. The iron loss is given in watts: it does not follow the speed. The copper loss does not follow the temperature. The gap's heat transfer coefficient is given, and no windage loss is added. The air in the gap and the slots is well mixed, at one temperature. No heat radiates across the gap. The reduced model's hot_spot_c is the winding's; another part may be hotter." version="1" generationTool="gapheat 0.3.0" variableNamingConvention="flat">
  <CoSimulation canHandleVariableCommunicationStepSize="true" canGetAndSetFMUstate="true" canNotUseMemoryManagementFunctions="true" modelIdentifier="thermal_model">
    <SourceFiles>
      <File name="thermal_model.c" />
      <File name="thermal_model_fmu.c" />
    </SourceFiles>
  </CoSimulation>
  <UnitDefinitions>
    <Unit name="rpm">
      <BaseUnit s="-1" rad="1" factor="0.10471975511965977" />
    </Unit>
    <Unit name="W">
      <BaseUnit kg="1" m="2" s="-3" />
    </Unit>
    <Unit name="degC">
      <BaseUnit K="1" offset="273.15" />
    </Unit>
  </UnitDefinitions>
  <LogCategories>
    <Category name="logStatusWarning" />
    <Category name="logStatusError" />
  </LogCategories>
  <DefaultExperiment startTime="0" stopTime="3600.0" stepSize="10.0" />
  <ModelVariables>
    <ScalarVariable name="speed_rpm" valueReference="0" description="Built for 0 to 2500." causality="input" variability="continuous">
      <Real unit="rpm" start="2500.0" />
    </ScalarVariable>
    <ScalarVariable name="copper_w" valueReference="1" description="Built for 0 to 3872. A mean over at least one stroke; 0 means that the drive is off." causality="input" variability="continuous">
      <Real unit="W" start="968.0" />
    </ScalarVariable>
    <ScalarVariable name="stator_iron_w" valueReference="2" description="Built for 0 to 572. Below 0, the model's own: the case's, whatever the speed." causality="input" variability="continuous">
      <Real unit="W" start="-1.0" />
    </ScalarVariable>
    <ScalarVariable name="rotor_iron_w" valueReference="3" description="Built for 0 to 212. Below 0, the model's own: the case's, whatever the speed." causality="input" variability="continuous">
      <Real unit="W" start="-1.0" />
    </ScalarVariable>
    <ScalarVariable name="coolant_c" valueReference="4" description="Built for -20 to 90." causality="input" variability="continuous">
      <Real unit="degC" start="40.0" />
    </ScalarVariable>
    <ScalarVariable name="start_c" valueReference="5" description="The uniform temperature at the start. Left as it is, the model starts as its case." causality="parameter" variability="fixed">
      <Real unit="degC" start="25.0" />
    </ScalarVariable>
    <ScalarVariable name="hot_spot_c" valueReference="6" description="hot_spot_c" causality="output" variability="continuous">
      <Real unit="degC" />
    </ScalarVariable>
    <ScalarVariable name="winding_mean_c" valueReference="7" description="winding_mean_c" causality="output" variability="continuous">
      <Real unit="degC" />
    </ScalarVariable>
    <ScalarVariable name="stator_mean_c" valueReference="8" description="stator_mean_c" causality="output" variability="continuous">
      <Real unit="degC" />
    </ScalarVariable>
    <ScalarVariable name="rotor_mean_c" valueReference="9" description="rotor_mean_c" causality="output" variability="continuous">
      <Real unit="degC" />
    </ScalarVariable>
    <ScalarVariable name="shaft_mean_c" valueReference="10" description="shaft_mean_c" causality="output" variability="continuous">
      <Real unit="degC" />
    </ScalarVariable>
    <ScalarVariable name="probe_coil_c" valueReference="11" description="probe_coil_c" causality="output" variability="continuous">
      <Real unit="degC" />
    </ScalarVariable>
    <ScalarVariable name="warnings" valueReference="12" description="The sum of 1: an input is NaN or beyond 1e7, or copper_w is below 0; the last valid one holds; 2: the speed is above its range, and cools only as the top speed does; 4: a loss is outside its range; 8: the coolant temperature is outside its range; 16: a part is hotter or colder than the model was built for; 32: a stall has left one phase over 3 K hotter than the model says; 64: the model's own iron loss does not follow the speed; give it as an input; 128: a part has passed 1000 C; every temperature reads 1000 until a restart; 256: the state is blank or another model's; every temperature reads 1000 until init." causality="output" variability="discrete">
      <Integer />
    </ScalarVariable>
  </ModelVariables>
  <ModelStructure>
    <Outputs>
      <Unknown index="7" dependencies="" />
      <Unknown index="8" dependencies="" />
      <Unknown index="9" dependencies="" />
      <Unknown index="10" dependencies="" />
      <Unknown index="11" dependencies="" />
      <Unknown index="12" dependencies="" />
      <Unknown index="13" dependencies="" />
    </Outputs>
    <InitialUnknowns>
      <Unknown index="7" dependencies="6" />
      <Unknown index="8" dependencies="6" />
      <Unknown index="9" dependencies="6" />
      <Unknown index="10" dependencies="6" />
      <Unknown index="11" dependencies="6" />
      <Unknown index="12" dependencies="6" />
      <Unknown index="13" dependencies="6" />
    </InitialUnknowns>
  </ModelStructure>
</fmiModelDescription>